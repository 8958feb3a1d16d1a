import type { PromptNode } from "../runtime/node.js";
import { INSPECT } from "../runtime/rendered.js";
import type { SchemaDefinition } from "../runtime/schema/standard.js";
import { usingScope } from "../runtime/scope.js";
import type { Validator } from "../runtime/types.js";
import { requireValidator } from "../runtime/validator.js";
import { isValidator } from "../runtime/verdict.js";
import { ConfigValueError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { normalizeEnv } from "../shared/names.js";
import { isTable, kindOf } from "../shared/values.js";
import { Core } from "./core.js";
import type { Edition } from "./edition.js";
import { inspectAll, inspectPrompt, type ManagerInspection, type PromptInspection } from "./inspection.js";
import { checkOptions, type ManagerOptions } from "./options.js";
import type { Platform } from "./platform.js";
import { codeDocument } from "./registration.js";
import { traceText } from "./trace.js";
import { Tree } from "./tree.js";
import { validateAll } from "./validate.js";

/** A symbol, not a private field, so that it is reached through our proxy and any that a framework puts around it. */
export const TREE: unique symbol = Symbol.for("promptconf.tree");

function optionsOf(first: unknown, second: unknown): ManagerOptions {
  if (isTable(first) && second === undefined) return checkOptions(first);
  if (second !== undefined && !isTable(second)) {
    throw new ConfigValueError(`The options must be a plain object, not ${kindOf(second)}.`, {
      remedy: 'To load several files, give them as one list: new PromptManager(["a.toml", "b.toml"]).',
    });
  }
  if (first !== undefined && second?.settingsFiles !== undefined) {
    throw new ConfigValueError("settingsFiles is given twice.", {
      remedy: "Keep the first argument or the option.",
    });
  }
  return checkOptions({ ...second, settingsFiles: first ?? second?.settingsFiles });
}

function requireName(name: unknown): string {
  if (typeof name === "string") return name;
  throw new ConfigValueError(`A prompt's name must be text, not ${kindOf(name)}.`, {
    remedy: 'Give a dotted name, such as "support.reply".',
  });
}

/** Puts the prompts on a manager as properties. */
function withPrompts<T extends object>(target: T, tree: Tree): T {
  const show = (
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string => tree.describe("PromptManager", "", options, inspect);
  Object.defineProperties(target, {
    [TREE]: { value: () => tree, configurable: true },
    [INSPECT]: { value: show, configurable: true },
  });
  const member = (key: string | symbol, receiver: unknown): unknown => Reflect.get(target, key, receiver);
  // Setting a property must not ask whether a prompt has its name, which would load them all.
  const set = (_target: T, key: string | symbol, value: unknown): boolean => Reflect.set(target, key, value);
  return new Proxy(target, { ...tree.traps<T>("", (key) => key in target, member), set });
}

/** The members of a manager. `ManagerMembers` describes them. */
export class Manager {
  declare readonly [TREE]: () => Tree;

  constructor(platform: Platform, first?: unknown, second?: unknown) {
    const core = new Core(optionsOf(first, second), platform, () => manager);
    const manager: this = withPrompts(this, new Tree(core, undefined));
    // biome-ignore lint/correctness/noConstructorReturn: the instance is the proxy
    return manager;
  }

  get currentEnv(): string {
    const { core, env } = this[TREE]();
    return env ?? core.env;
  }

  get schemas(): Readonly<Record<string, SchemaDefinition>> {
    return editionOf(this).library.schemas.all();
  }

  get(name: string): PromptNode {
    return this[TREE]().prompt(editionOf(this).require(requireName(name)));
  }

  has(name: string): boolean {
    return typeof name === "string" && editionOf(this).find(name) !== undefined;
  }

  keys(): string[] {
    return editionOf(this).listedNames();
  }

  [Symbol.iterator](): Iterator<string> {
    return this.keys().values();
  }

  usingEnv<Result>(env: string, work: () => Result): Result {
    if (typeof work !== "function") {
      throw new ConfigValueError(`usingEnv() takes a function to run, but was given ${kindOf(work)}.`, {
        remedy: "Write usingEnv(env, () => …), or take a view with forEnv(env).",
      });
    }
    return usingScope(this[TREE]().core, normalizeEnv(env), work);
  }

  forEnv(env: string): this {
    const { core } = this[TREE]();
    const known = remember(views, core, () => new BoundedMap<string, Manager>(256));
    return remember(known, normalizeEnv(env), (name) =>
      withPrompts(Object.create(Object.getPrototypeOf(this)), new Tree(core, name)),
    ) as this;
  }

  inspect(name?: string): PromptInspection | ManagerInspection {
    const edition = editionOf(this);
    return name === undefined
      ? inspectAll(this[TREE]().core.snapshot, edition)
      : inspectPrompt(edition, requireName(name));
  }

  debugTrace(name: string): string {
    return traceText(inspectPrompt(editionOf(this), requireName(name)));
  }

  addHook(event: string, ...rest: unknown[]): () => void {
    return this[TREE]().core.hooks.add(event, ...rest);
  }

  addValidator(validator: Validator, ...others: unknown[]): () => void {
    // `forEach(prompts.addValidator)` passes more arguments too, but no validators.
    if (others.some(isValidator)) {
      throw new ConfigValueError("addValidator() takes one validator.", {
        remedy: "Call it for each, or join them with and().",
      });
    }
    const { core } = this[TREE]();
    core.validators = [...core.validators, requireValidator(validator)];
    return () => {
      core.validators = core.validators.filter((other) => other !== validator);
    };
  }

  validate(): void {
    validateAll(this[TREE]().core, editionOf(this));
  }

  register(name: string, prompt: unknown, options?: unknown): PromptNode {
    const tree = this[TREE]();
    const document = codeDocument(requireName(name), prompt, options);
    tree.core.register(document);
    return tree.prompt(document.name);
  }

  reload(): Promise<boolean> {
    return this[TREE]().core.live.reload();
  }

  ready(): Promise<void> {
    return this[TREE]().core.live.ready();
  }

  on(event: string, listener: unknown): () => void {
    return this[TREE]().core.events.add(event, listener);
  }

  close(): Promise<void> {
    return this[TREE]().core.live.close();
  }

  exportToToml(path: string | URL): void {
    if (!path || (typeof path !== "string" && !String(path).startsWith("file:"))) {
      throw new ConfigValueError("exportToToml() needs a path.", {
        remedy: 'Write exportToToml("out/prompts.toml").',
      });
    }
    const { setup, library } = this[TREE]().core.snapshot;
    setup.exportToToml(path, library);
  }
}

const views = new WeakMap<Core, Map<string, Manager>>();

export function editionOf(manager: Manager): Edition {
  const { core, env } = manager[TREE]();
  return core.edition(env);
}
