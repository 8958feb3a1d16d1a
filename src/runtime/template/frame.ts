import type { Template, Variables } from "./contract.js";
import { features, GLOBALS } from "./features.js";
import { Missing } from "./missing.js";

/** The locals at some point of a template. One that is not set yet is undefined. */
export type Locals = ReadonlyMap<string, unknown>;

/** What a template shares with those that it extends. */
export class Context {
  /** The template and those that it has extended so far, the child first. Made when it is first needed. */
  lineage: Template[] | undefined = undefined;

  constructor(
    readonly variables: Variables,
    readonly outer?: Context,
    /** Its own top-level names, or the locals that an outer template hands down. */
    public names?: Map<string, unknown>,
  ) {}

  find(name: string): unknown {
    for (let context: Context | undefined = this; context; context = context.outer) {
      const value = context.names?.get(name);
      if (value !== undefined) return value;
    }
    return Object.hasOwn(this.variables, name) ? this.variables[name] : undefined;
  }
}

export function withLocals(context: Context, locals: Locals): Context {
  return new Context(context.variables, context, new Map(locals));
}

/** Stands for `prompts` until the compiled code that reads it adds its locals. */
export const PROMPTS: unique symbol = Symbol("prompts");

export function isEngineGlobal(name: string): boolean {
  return name === "prompts" || name === "secrets" || GLOBALS.has(name);
}

/** One template, running in a context. */
export class Frame {
  constructor(
    readonly template: Template,
    readonly context: Context,
    /** For a block, which of its versions this is. */
    readonly level = 0,
  ) {}

  /** The value of a name that is not a local. */
  get(name: string): unknown {
    const given = this.context.find(name);
    if (given !== undefined) return given;
    const shared = this.template.lookup(name);
    if (shared !== undefined) return shared;
    if (name === "prompts") return PROMPTS;
    return (name === "secrets" ? features.secrets : GLOBALS.get(name)) ?? new Missing("variable", name);
  }

  /** Makes a top-level name visible to blocks, to a parent, and to an importer. */
  share(name: string, value: unknown): void {
    this.context.names ??= new Map();
    this.context.names.set(name, value);
  }
}
