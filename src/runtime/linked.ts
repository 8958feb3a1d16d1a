import { BoundedMap, remember } from "../shared/memo.js";
import { findName, keyId, TEXT_EXTENSION } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { todayIn } from "../shared/time-zone.js";
import { ownValue } from "../shared/values.js";
import type { Environment } from "./environment.js";
import type { Prompt, TemplateChain } from "./prompt.js";
import type { CompiledTemplate, Reference, Template } from "./template/contract.js";

/** A template among the other prompts of its environment. */
export class Linked implements Template {
  readonly name: string;
  readonly environment: Environment;
  readonly compiled: CompiledTemplate;
  #resolved: BoundedMap<string, Linked | null> | undefined;

  constructor(
    readonly chain: TemplateChain,
    /** The prompt whose template this is. */
    readonly owner: Prompt,
    /** The prompt that `config` and `response_schema` belong to. */
    readonly subject: Prompt = owner,
    /** The prompts whose variables apply, the one being rendered first. */
    readonly prompts: readonly [Prompt, ...Prompt[]] = [owner],
  ) {
    this.name = chain.owner;
    this.environment = subject.environment;
    const { snapshot, engine } = this.environment;
    this.compiled = engine.compile(chain.source, chain.raw === true || chain.body !== undefined);
    snapshot.onTemplate?.(this);
  }

  /** A variable from the prompts' own, the shared ones, or a nested prompt's input schema. */
  variable(name: string): unknown {
    const { prompts, subject, owner } = this;
    if (Object.hasOwn(subject.variables, name)) return subject.variables[name];
    for (const { variables } of prompts) if (Object.hasOwn(variables, name)) return variables[name];
    // Folders may each have a data file of one name, and a template means its own.
    if (Object.hasOwn(owner.sharedVariables, name)) return owner.sharedVariables[name];
    if (owner === prompts[0]) return undefined;
    for (const { sharedVariables } of prompts)
      if (Object.hasOwn(sharedVariables, name)) return sharedVariables[name];
    return owner.environment.snapshot.schemas.defaultIn(owner, name);
  }

  lookup(name: string): unknown {
    const variable = this.variable(name);
    if (variable !== undefined) return variable;
    const { subject } = this;
    const { snapshot, env } = subject.environment;
    if (name === "config") return subject.config;
    if (name === "current_env") return env;
    if (name === "today") return todayIn(snapshot.timeZone);
    if (name === "response_schema") return subject.responseSchema?.requireJsonSchema();
    if (name === "prompts" || name === "secrets") return undefined;
    return snapshot.schemas.printed(name)?.requireJsonSchema() ?? ownValue(snapshot.globals, name);
  }

  resolve(kind: Reference["kind"], name: string): Linked | undefined {
    const { link } = this.environment.snapshot.support;
    this.#resolved ??= new BoundedMap(256);
    return remember(this.#resolved, `${kind} ${name}`, () => link(this, kind, name) ?? null) ?? undefined;
  }

  isNamespace(name: string): boolean {
    const { names } = this.environment.snapshot;
    return findName("", name, (candidate) => names.isNamespace(candidate)) !== undefined;
  }

  advise(kind: "variable" | "include" | "prompt", name: string): string | undefined {
    const { subject } = this;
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
