import type { NamesInScope } from "../runtime/template/program.js";
import type { Expression } from "./syntax/nodes.js";
import { labelOf } from "./syntax/tree.js";

/** What is known about names at one point of a template. */
export class Knowledge {
  /** Surely set by the template. */
  readonly bound: Set<string>;
  /** Tested, or perhaps set: reading one does not make it required. */
  readonly guarded: Set<string>;

  constructor(bound: Iterable<string> = [], guarded: Iterable<string> = []) {
    this.bound = new Set(bound);
    this.guarded = new Set(guarded);
  }

  with(bound: readonly string[], guarded: readonly string[] = []): Knowledge {
    return new Knowledge([...this.bound, ...bound], [...this.guarded, ...guarded]);
  }

  bind(names: readonly string[]): void {
    for (const name of names) this.bound.add(name);
  }

  namesInScope(): NamesInScope {
    return { bound: [...this.bound], guarded: [...this.guarded] };
  }
}

/** Tests that a missing value fails. */
const PRESENCE_TESTS = "defined string number integer float boolean mapping true false callable none".split(
  " ",
);

/** The names, and `prompts.x` chains, that cannot be missing when a test comes out a certain way. */
export function presentWhen(test: Expression, isTrue: boolean): string[] {
  switch (test.typename) {
    case "Symbol":
    case "Member":
      return isTrue ? [labelOf(test)] : [];
    case "Not":
      return presentWhen(test.target, !isTrue);
    case "And":
    case "Or":
      if (isTrue !== (test.typename === "And")) return [];
      return [...presentWhen(test.left, isTrue), ...presentWhen(test.right, isTrue)];
    case "Test":
      return (isTrue ? PRESENCE_TESTS.includes(test.name) : test.name === "undefined")
        ? presentWhen(test.target, true)
        : [];
    case "Filter": {
      const [fallback] = test.args.positional;
      const isFalseByDefault =
        !fallback ||
        (fallback.typename === "Literal" && !fallback.value) ||
        (fallback.typename === "List" && fallback.items.length === 0);
      return ["default", "d"].includes(test.name) && isFalseByDefault ? presentWhen(test.target, isTrue) : [];
    }
    default:
      return [];
  }
}

/** The truth of plain variables that decides a test, if nothing else does. */
export function decidedBy(test: Expression, isTrue: boolean): [string, boolean][] | undefined {
  if (test.typename === "Symbol") return [[test.value, isTrue]];
  if (test.typename === "Not") return decidedBy(test.target, !isTrue);
  if (test.typename !== (isTrue ? "And" : "Or") || !("left" in test)) return undefined;
  const [left, right] = [decidedBy(test.left, isTrue), decidedBy(test.right, isTrue)];
  return left && right && [...left, ...right];
}
