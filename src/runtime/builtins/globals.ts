import { type Numeric, narrow } from "../template/arithmetic.js";
import type { Dict } from "../template/collections.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, boundMethod, type EngineValue, mismatch, SimpleValue } from "../template/kinds.js";
import { checkItems, spendOnItems } from "../template/state.js";
import type { Definitions, Named } from "./builtin.js";
import { dictOf } from "./collection-methods.js";

class Namespace extends SimpleValue {
  constructor(readonly attributes: Dict) {
    super("a namespace", "Use one of its attributes.", (name) => attributes.get(name));
  }
}

/** `{% set target.name = value %}` */
export function setAttribute(target: unknown, name: string, value: unknown): void {
  if (!(target instanceof Namespace)) {
    throw mismatch("a namespace to set an attribute on", target, "Make one: {% set ns = namespace() %}.");
  }
  target.attributes.set(name, value);
}

function cycler(items: unknown[]): EngineValue {
  if (items.length === 0) throw new EngineError("A cycler has no items.", "Give it at least one.");
  let position = 0;
  const reset = (): null => {
    position = 0;
    return null;
  };
  return new SimpleValue("a cycler", "Use its current or next().", (name) => {
    if (name === "next") return boundMethod(() => items[position++ % items.length]);
    if (name === "reset") return boundMethod(reset);
    return name === "current" ? items[position % items.length] : undefined;
  });
}

function joiner(separator: unknown = ", "): EngineValue {
  let calls = 0;
  return boundMethod(() => (calls++ === 0 ? "" : separator));
}

function range(first: unknown, second: unknown, third: unknown = 1): Numeric[] {
  const bounds = second === undefined ? [0, first, third] : [first, second, third];
  const [start = 0, stop = 0, step = 0] = bounds.map(asInteger);
  if (step === 0) throw new EngineError("The step of range is zero.", "Use another step.");
  const length = Math.max(0, Math.ceil((stop - start) / step));
  spendOnItems(length);
  if (![start, stop, stop - start].every(Number.isSafeInteger))
    return exactRange((bounds as Numeric[]).map(BigInt));
  const numbers = new Array<number>(length);
  for (let index = 0; index < length; index++) numbers[index] = start + index * step;
  return numbers;
}

/** For bounds between which a `number` would lose digits. */
function exactRange([start = 0n, stop = 0n, step = 0n]: bigint[]): Numeric[] {
  const numbers: Numeric[] = [];
  for (let next = start; step > 0n ? next < stop : next > stop; next += step)
    checkItems(numbers.push(narrow(next)));
  return numbers;
}

export const GLOBAL_FUNCTIONS: Definitions = {
  "range(start, stop?, step?)": range,
  "dict(...)": dictOf,
  "namespace(...)": (sources: unknown[], named: Named) => new Namespace(dictOf(sources, named)),
  "cycler(...)": cycler,
  "joiner(sep?)": joiner,
};
