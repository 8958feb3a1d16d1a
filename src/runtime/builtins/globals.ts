import type { Dict } from "../template/collections.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, BoundMethod, EngineValue, type Keywords, mismatch } from "../template/kinds.js";
import { spendOnItems } from "../template/state.js";
import type { Definitions } from "./builtin.js";
import { dictOf } from "./collection-methods.js";

class Namespace extends EngineValue {
  readonly description = "a namespace";
  override readonly advice = "Use one of its attributes.";
  readonly attributes: Dict;

  constructor(attributes: Dict) {
    super();
    this.attributes = attributes;
  }

  override member(name: string): unknown {
    return this.attributes.get(name);
  }
}

/** `{% set target.name = value %}` */
export function setAttribute(target: unknown, name: string, value: unknown): void {
  if (!(target instanceof Namespace)) {
    throw mismatch("a namespace to set an attribute on", target, "Make one: {% set ns = namespace() %}.");
  }
  target.attributes.set(name, value);
}

class Cycler extends EngineValue {
  readonly description = "a cycler";
  override readonly advice = "Use its current or next().";
  private readonly items: readonly unknown[];
  private position = 0;

  constructor(items: readonly unknown[]) {
    super();
    if (items.length === 0) throw new EngineError("A cycler has no items.", "Give it at least one.");
    this.items = items;
  }

  override member(name: string): unknown {
    if (name === "current") return this.items[this.position % this.items.length];
    if (name === "next") return new BoundMethod(() => this.items[this.position++ % this.items.length]);
    if (name !== "reset") return undefined;
    return new BoundMethod(() => {
      this.position = 0;
      return null;
    });
  }
}

function joiner(separator: unknown = ", "): BoundMethod {
  let calls = 0;
  return new BoundMethod(() => (calls++ === 0 ? "" : separator));
}

function range(first: unknown, second: unknown, third: unknown = 1): number[] {
  const [start, stop] = second === undefined ? [0, asInteger(first)] : [asInteger(first), asInteger(second)];
  const step = asInteger(third);
  if (step === 0) throw new EngineError("The step of range is zero.", "Use another step.");
  const length = Math.max(0, Math.ceil((stop - start) / step));
  spendOnItems(length);
  const numbers = new Array<number>(length);
  for (let index = 0; index < length; index++) numbers[index] = start + index * step;
  return numbers;
}

export const GLOBAL_FUNCTIONS: Definitions = {
  "range(start, stop?, step?)": range,
  "dict(...)": dictOf,
  "namespace(...)": (sources: unknown[], named: Keywords): Namespace => new Namespace(dictOf(sources, named)),
  "cycler(...)": (items: unknown[]): Cycler => new Cycler(items),
  "joiner(sep?)": joiner,
};
