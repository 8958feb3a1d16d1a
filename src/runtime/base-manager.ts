import { ConfigValueError } from "../shared/errors.js";
import { BoundedMap, once, remember } from "../shared/memo.js";
import { normalizeEnv } from "../shared/names.js";
import { kindOf } from "../shared/values.js";
import type { Environment } from "./environment.js";
import type { Host } from "./host.js";
import type { PromptNode } from "./node.js";
import { INSPECT } from "./rendered.js";
import type { SchemaDefinition } from "./schema/standard.js";
import { usingScope } from "./scope.js";
import { Tree } from "./tree.js";
import type { Validator } from "./types.js";
import { isValidator, requireValidator, settersOf } from "./validators/verdict.js";

/** A symbol, not a private field, so that it is reached through our proxy and any that a framework puts around it. */
export const TREE: unique symbol = Symbol.for("promptconf.tree");

export function requireName(name: unknown): string {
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

/** The members that every manager has, with or without files. */
export class BaseManager<Core extends Host = Host> {
  declare readonly [TREE]: () => Tree<Core>;

  constructor(hostOf: (manager: () => object) => Core) {
    const manager: this = withPrompts(
      this,
      new Tree(
        hostOf(() => manager),
        undefined,
      ),
    );
    // biome-ignore lint/correctness/noConstructorReturn: the instance is the proxy
    return manager;
  }

  get currentEnv(): string {
    const { core, env } = this[TREE]();
    return env ?? core.env;
  }

  get schemas(): Readonly<Record<string, SchemaDefinition>> {
    return environmentOf(this).snapshot.schemas.all();
  }

  get(name: string): PromptNode {
    return this[TREE]().prompt(environmentOf(this).require(requireName(name)));
  }

  has(name: string): boolean {
    return typeof name === "string" && environmentOf(this).find(name) !== undefined;
  }

  keys(): string[] {
    return environmentOf(this).listedNames();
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
    const known = remember(views, core, () => new BoundedMap<string, object>(256));
    return remember(known, normalizeEnv(env), (name) =>
      withPrompts(Object.create(Object.getPrototypeOf(this)), new Tree(core, name)),
    ) as this;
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
    const use = (validators: readonly Validator[]): void => {
      core.validators = validators;
      if (settersOf(validator).length > 0) core.rulesVersion++;
    };
    use([...core.validators, requireValidator(validator)]);
    // Whoever else has added the same one still relies on it.
    return once(() => use(core.validators.toSpliced(core.validators.indexOf(validator), 1)));
  }
}

const views = new WeakMap<Host, Map<string, object>>();

export function environmentOf<Core extends Host>(manager: BaseManager<Core>): Environment<Core["snapshot"]> {
  const { core, env } = manager[TREE]();
  return core.environment(env);
}
