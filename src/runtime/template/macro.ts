import { ownValue } from "../../shared/values.js";
import { Dict, tuple } from "./collections.js";
import { EngineError } from "./engine-error.js";
import { EngineValue, type Keywords } from "./kinds.js";
import { Missing } from "./missing.js";
import { current } from "./state.js";

/** Which of the special names the macro's body reads. */
type Extras = Readonly<Record<"caller" | "varargs" | "kwargs", boolean>>;

/** Gets the arguments, with undefined for one that was left out. */
type MacroBody = (args: unknown[], caller: unknown, varargs: unknown, kwargs: unknown) => unknown;

const NO_CALLER = /* @__PURE__ */ new Missing("value", "caller", "Use the macro in a {% call %} block.");

export function missingArgument(name: string, macro: string): Missing {
  return new Missing("value", name, `Pass it to ${macro}(), or give that parameter a default.`);
}

export class Macro extends EngineValue {
  readonly description = "a macro";
  readonly advice = "To call it, add ().";
  constructor(
    private readonly name: string,
    private readonly parameters: readonly string[],
    private readonly extras: Extras,
    private readonly body: MacroBody,
  ) {
    super();
  }

  override member(name: string): unknown {
    if (name === "name") return this.name;
    if (name === "arguments") return tuple(this.parameters);
    const { caller, varargs, kwargs } = this.extras;
    return ownValue({ caller, catch_varargs: varargs, catch_kwargs: kwargs }, name);
  }

  override call(args: unknown[], keywords: Keywords): unknown {
    const { parameters, extras } = this;
    const named = new Dict(keywords);
    const take = (name: string): unknown => {
      const value = named.get(name);
      named.delete(name);
      return value;
    };
    const values = parameters.map((name, index) => (index < args.length ? args[index] : take(name)));
    const caller = extras.caller ? (take("caller") ?? NO_CALLER) : undefined;
    const [stray] = named.keys();
    if (stray !== undefined && !extras.kwargs) throw this.argumentError(`${stray}`);
    if (args.length > parameters.length && !extras.varargs) throw this.argumentError(undefined);
    current().enter();
    const result = this.body(values, caller, extras.varargs && tuple(args.slice(parameters.length)), named);
    current().leave();
    return result;
  }

  private argumentError(stray: string | undefined): EngineError {
    const remedy = `It is declared as ${this.name}(${this.parameters.join(", ")}).`;
    if (stray === undefined) return new EngineError(`The macro ${this.name} got too many arguments.`, remedy);
    if (stray === "caller")
      return new EngineError(`The macro ${this.name} takes no {% call %} block.`, "Use caller() in it.");
    const problem = this.parameters.includes(stray) ? `got "${stray}" twice` : `has no argument "${stray}"`;
    return new EngineError(`The macro ${this.name} ${problem}.`, remedy);
  }
}
