import { TemplateError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import {
  asNamespace,
  findName,
  keyId,
  namespaceOf,
  namespacesAround,
  TEXT_EXTENSION,
} from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { todayIn } from "../shared/time-zone.js";
import { ownValue } from "../shared/values.js";
import { defaultInSchema } from "./input.js";
import type { Prompt, TemplateChain } from "./prompt.js";
import type { CompiledTemplate, Reference, Template } from "./template/contract.js";

/** What a template can see. */
interface Surroundings {
  /** The prompts whose variables apply, the one being rendered first. */
  readonly prompts: readonly Prompt[];
  /** The prompt that `config` and `response_schema` belong to. */
  readonly subject: Prompt;
  /** The prompt whose template this is. */
  readonly owner: Prompt;
  /** The templates that one prompt has reached, so that recursion meets the same ones again. */
  reached?: Map<string, Linked>;
}

/** Where `../` and `./` lead from a namespace. Undefined when that is above the top. */
function followDots(namespace: string, path: string): { from: string; rest: string } | undefined {
  const [, dots = "", rest = ""] = /^((?:\.{1,2}\/)*)(.*)$/s.exec(path) ?? [];
  let from = namespace;
  for (const step of dots.split("/")) {
    if (step === ".." && from === "") return undefined;
    if (step === "..") from = namespaceOf(from);
  }
  return { from, rest };
}

function includable(chain: TemplateChain): TemplateChain {
  if (!chain.body) return chain;
  throw new TemplateError(`"${chain.owner}" is made by code, so a template cannot include it.`, {
    remedy: "Give its class a template, or render it and pass the result as a variable.",
  });
}

/** A template among the other prompts of its environment. Includes go by name alone, so none can leave the scanned folders. */
export class Linked implements Template {
  readonly name: string;
  readonly compiled: CompiledTemplate;
  #resolved: BoundedMap<string, Linked | null> | undefined;

  constructor(
    readonly chain: TemplateChain,
    readonly surroundings: Surroundings,
  ) {
    this.name = chain.owner;
    const { snapshot, engine } = surroundings.subject.environment;
    this.compiled = engine.compile(chain.source, chain.raw === true || chain.body !== undefined);
    snapshot.onTemplate?.(this);
  }

  /** A variable from the prompts' own, the shared ones, or a nested prompt's input schema. */
  variable(name: string): unknown {
    const { prompts, subject, owner } = this.surroundings;
    if (Object.hasOwn(subject.variables, name)) return subject.variables[name];
    for (const { variables } of prompts) if (Object.hasOwn(variables, name)) return variables[name];
    // Folders may each have a data file of one name, and a template means its own.
    if (Object.hasOwn(owner.sharedVariables, name)) return owner.sharedVariables[name];
    if (owner === prompts[0]) return undefined;
    for (const { sharedVariables } of prompts)
      if (Object.hasOwn(sharedVariables, name)) return sharedVariables[name];
    return defaultInSchema(owner, name);
  }

  lookup(name: string): unknown {
    const variable = this.variable(name);
    if (variable !== undefined) return variable;
    const { subject } = this.surroundings;
    const { snapshot, env } = subject.environment;
    if (name === "config") return subject.config;
    if (name === "current_env") return env;
    if (name === "today") return todayIn(snapshot.timeZone);
    if (name === "response_schema") return subject.responseSchema?.requireJsonSchema();
    if (name === "prompts" || name === "secrets") return undefined;
    return snapshot.schemas.printed(name)?.requireJsonSchema() ?? ownValue(snapshot.globals, name);
  }

  #find(
    kind: "include" | "prompt",
    written: string,
    isPrompt: (name: string) => boolean,
  ): string | undefined {
    if (kind === "prompt") return findName("", written, isPrompt);
    const { snapshot } = this.surroundings.subject.environment;
    const place = followDots(this.chain.namespace, written.replaceAll("\\", "/"));
    if (!place) return undefined;
    const wanted = TEXT_EXTENSION.test(place.rest) ? snapshot.nameOfPath(place.rest) : place.rest;
    const sibling = findName(place.from, wanted, isPrompt);
    if (place.rest !== written.replaceAll("\\", "/")) return sibling;
    return sibling ?? findName("", wanted, isPrompt) ?? findName("", written, isPrompt);
  }

  /** Every name that one of its references could mean. A new prompt of such a name may take the place of the one in use. */
  namesTried(): string[] {
    const names: string[] = [];
    for (const { kind, name } of this.compiled.references) {
      if (kind === "super") continue;
      // A chain such as `prompts.tone.length` may go on past the prompt.
      for (const written of kind === "prompt" ? [...namespacesAround(name), name] : [name])
        this.#find(kind, written, (candidate) => names.push(candidate, asNamespace(candidate)) < 0);
    }
    return names;
  }

  #link(kind: Reference["kind"], written: string): Linked | undefined {
    const { surroundings, chain } = this;
    if (kind === "super") return chain.parent && new Linked(includable(chain.parent), surroundings);
    const { environment } = surroundings.subject;
    const name = this.#find(kind, written, (candidate) => environment.has(candidate));
    if (name === undefined) return undefined;
    const other = environment.prompt(name);
    const prompts = surroundings.prompts.includes(other)
      ? surroundings.prompts
      : [...surroundings.prompts, other];
    const subject = kind === "prompt" ? other : surroundings.subject;
    const identity = [name, subject.name, ...prompts.map((prompt) => prompt.name)].join(" ");
    surroundings.reached ??= new Map();
    return remember(
      surroundings.reached,
      identity,
      () => new Linked(includable(other.chain), { ...surroundings, prompts, subject, owner: other }),
    );
  }

  resolve(kind: Reference["kind"], name: string): Linked | undefined {
    this.#resolved ??= new BoundedMap(256);
    return remember(this.#resolved, `${kind} ${name}`, () => this.#link(kind, name) ?? null) ?? undefined;
  }

  isNamespace(name: string): boolean {
    const { names } = this.surroundings.subject.environment.snapshot;
    return findName("", name, (candidate) => names.isNamespace(candidate)) !== undefined;
  }

  advise(kind: "variable" | "include" | "prompt", name: string): string | undefined {
    const { subject } = this.surroundings;
    if (kind !== "variable") {
      const wanted = name.replace(TEXT_EXTENSION, "").replaceAll("/", ".");
      return didYouMean(
        wanted,
        subject.environment.names(),
        "Only a prompt from the loaded files can be included.",
      );
    }
    if (name === "response_schema") return 'This prompt has no "response_schema".';
    const key = Object.entries(subject.resolved.config).find(
      ([one, value]) => value !== undefined && keyId(one) === keyId(name),
    )?.[0];
    if (key !== undefined)
      return `"${key}" is a config key, not a variable: write config.${key} to print it.`;
    return (
      didYouMean(name, Object.keys({ ...subject.sharedVariables, ...subject.variables }), "") || undefined
    );
  }
}
