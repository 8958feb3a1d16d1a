import { EngineError } from "../template/engine-error.js";
import { EngineValue, type Keywords } from "../template/kinds.js";
import { isMissing, tolerateMissing } from "../template/missing.js";
import { current, spend, spendOnReading, spendOnText } from "../template/state.js";

/** The named arguments that a last `...` passes. */
export type Named = ReadonlyMap<string, unknown>;

/** Written as a method, so that one with `...` may declare its list and its `Named`. */
export type Implementation<Value> = { run(value: Value, ...args: unknown[]): unknown }["run"];

/**
 * Built-ins by signature, such as `"length count(value)"` or `"indent(value, width?)"`. Before the bracket stand
 * its names. `?` marks an optional parameter, `~` one that may get a missing value, and a last `...` passes the
 * remaining arguments as a list, and then the remaining named ones.
 */
export type Definitions<Value = unknown> = Readonly<Record<string, Implementation<Value>>>;

/** A filter, test, method or global that takes its arguments as Python would. */
export class Builtin extends EngineValue {
  readonly description = "a function";
  readonly advice = "To call it, add (). If you meant a variable of that name, pass it to render.";
  private readonly parameters: readonly { name: string; isOptional: boolean; mayBeMissing: boolean }[];
  private readonly fewest: number;
  private readonly takesRest: boolean;

  constructor(
    private readonly name: string,
    signature: string,
    private readonly run: (...args: unknown[]) => unknown,
  ) {
    super();
    this.parameters = (signature.match(/~?\w+\??/g) ?? []).map((word) => ({
      name: word.replace(/[~?]/g, ""),
      isOptional: word.endsWith("?"),
      mayBeMissing: word.startsWith("~"),
    }));
    this.fewest = this.parameters.filter(({ isOptional }) => !isOptional).length;
    this.takesRest = signature.endsWith("...");
  }

  /** Whether it only tests the value that it is applied to. */
  get acceptsMissing(): boolean {
    return this.parameters[0]?.mayBeMissing ?? false;
  }

  /** Whether an argument may name a member to read, or another filter or test. */
  get takesNames(): boolean {
    const hasAttribute = this.parameters.some(({ name }) => name === "attribute");
    return hasAttribute || ["map", "select", "reject", "attr"].includes(this.name);
  }

  /** Puts the arguments in the order of the parameters. The compiler calls it too, to refuse wrong arguments early. */
  arrange(args: unknown[], keywords: Keywords): unknown[] {
    const { parameters } = this;
    if (this.takesRest) {
      if (args.length < this.fewest) throw this.argumentError("needs more arguments");
      return [...args.slice(0, parameters.length), args.slice(parameters.length), keywords ?? new Map()];
    }
    if (args.length > parameters.length) throw this.argumentError("got too many arguments");
    if (!keywords && args.length >= this.fewest) return args;
    const arranged = [...args];
    for (const [name, value] of keywords ?? []) {
      const index = parameters.findIndex((parameter) => parameter.name === name);
      if (index < args.length)
        throw this.argumentError(index < 0 ? `has no argument "${name}"` : `got "${name}" twice`);
      arranged[index] = value;
    }
    const absent = parameters.find(({ isOptional }, index) => !isOptional && !(index in arranged));
    if (absent) throw this.argumentError(`needs the argument "${absent.name}"`);
    return arranged;
  }

  override call(args: unknown[], keywords?: Keywords): unknown {
    const arranged = this.arrange(args, keywords);
    for (let index = 0; index < arranged.length; index++) {
      const value = arranged[index];
      if (typeof value === "string") spendOnReading(value.length);
      else if (isMissing(value) && index in arranged && !this.parameters[index]?.mayBeMissing)
        tolerateMissing(value);
    }
    const result = this.run(...arranged);
    if (typeof result === "string" && result !== args[0]) {
      current().checkText(result.length);
      spendOnText(result.length);
    }
    spend(1);
    return result;
  }

  private argumentError(problem: string): EngineError {
    const names = this.parameters.map(({ name }) => name).filter((name) => name !== "value");
    const remedy =
      names.length > 0 ? `Its arguments are: ${names.join(", ")}.` : "See the template reference.";
    return new EngineError(`${this.name} ${problem}.`, remedy);
  }
}

export function define(definitions: Definitions = {}): Map<string, Builtin> {
  const builtins = new Map<string, Builtin>();
  for (const [key, run] of Object.entries(definitions)) {
    const [names = "", signature = ""] = key.split(/[()]/);
    for (const name of names.split(" ")) builtins.set(name, new Builtin(name, signature, run));
  }
  return builtins;
}
