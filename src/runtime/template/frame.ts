import type { Template, Variables } from "./contract.js";
import { GLOBALS } from "./features.js";
import { EngineValue } from "./kinds.js";
import { Missing } from "./missing.js";
import type { Section } from "./program.js";
import { current } from "./state.js";

/** The locals at some point of a template. One that is not set yet is undefined. */
export type Locals = ReadonlyMap<string, unknown>;

export interface BlockVersion {
  readonly template: Template;
  readonly section: Section;
}

/** What a template shares with those that it extends. */
export class Context {
  readonly variables: Variables;
  readonly outer: Context | undefined;
  /** Its own top-level names, or the locals that an outer template hands down. */
  names: Map<string, unknown> | undefined;
  /** The versions of each block, the child's first. */
  blocks: Map<string, BlockVersion[]> | undefined;

  constructor(variables: Variables, outer?: Context, locals?: Locals) {
    this.variables = variables;
    this.outer = outer;
    this.names = locals && new Map(locals);
  }

  with(locals: Locals): Context {
    return new Context(this.variables, this, locals);
  }

  /** The names as they are now, with `locals` on top. No later `set` shows in it. */
  snapshot(locals: Locals): Context {
    const names = new Map<string, unknown>();
    for (let context: Context | undefined = this.with(locals); context; context = context.outer) {
      for (const [name, value] of context.names ?? [])
        if (names.get(name) === undefined) names.set(name, value);
    }
    return new Context(this.variables, undefined, names);
  }

  find(name: string): unknown {
    for (let context: Context | undefined = this; context; context = context.outer) {
      const value = context.names?.get(name);
      if (value !== undefined) return value;
    }
    return Object.hasOwn(this.variables, name) ? this.variables[name] : undefined;
  }
}

class Secrets extends EngineValue {
  readonly description = "the secrets";
  override readonly advice = "They cannot be listed or printed together. Read one by name: secrets.API_KEY.";

  override member(name: string): unknown {
    const { options, secretsRead } = current();
    const secret = options.readSecret(name);
    if (typeof secret === "string" && secret !== "" && !secretsRead.includes(secret))
      secretsRead.push(secret);
    return secret ?? new Missing("secret", name);
  }
}

const SECRETS = new Secrets();

/** Stands for `prompts` until the compiled code that reads it adds its locals. */
export const PROMPTS: unique symbol = Symbol("prompts");

function engineGlobal(name: string): unknown {
  return name === "prompts" ? PROMPTS : name === "secrets" ? SECRETS : GLOBALS.get(name);
}

export function isEngineGlobal(name: string): boolean {
  return engineGlobal(name) !== undefined;
}

/** One template, running in a context. */
export class Frame {
  readonly template: Template;
  readonly context: Context;
  /** For a block, which of its versions this is. */
  readonly level: number;

  constructor(template: Template, context: Context, level = 0) {
    this.template = template;
    this.context = context;
    this.level = level;
  }

  /** The value of a name that is not a local. */
  get(name: string): unknown {
    const given = this.context.find(name);
    if (given !== undefined) return given;
    const shared = this.template.lookup(name);
    if (shared !== undefined) return shared;
    return engineGlobal(name) ?? new Missing("variable", name);
  }

  /** Makes a top-level name visible to blocks, to a parent, and to an importer. */
  share(name: string, value: unknown): void {
    this.context.names ??= new Map();
    this.context.names.set(name, value);
  }
}
