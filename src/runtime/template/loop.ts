import { equals } from "./compare.js";
import { EngineError } from "./engine-error.js";
import { boundMethod, EngineValue, type Keywords } from "./kinds.js";

/** The members of `loop` that are never missing, and that compiled code reads directly. */
export const LOOP_COUNTERS: ReadonlySet<string> = /* @__PURE__ */ new Set(
  /* @__PURE__ */ "index index0 revindex revindex0 first last length depth depth0".split(" "),
);

/** The `loop` variable. A loop's filter runs as late as it can, since the body may change what it tests. */
export class Loop extends EngineValue {
  readonly description = "the loop";
  readonly advice = "Use one of its members, such as loop.index.";
  index0 = -1;
  index = 0;
  first = false;
  readonly depth: number;
  private readonly accepted: unknown[] = [];
  private tested = 0;
  private total: number | undefined;
  private lastSeen: unknown[] | undefined;

  constructor(
    private readonly source: readonly unknown[],
    private readonly test?: (item: unknown) => boolean,
    private readonly recursion?: (items: unknown, depth0: number) => unknown,
    readonly depth0 = 0,
  ) {
    super();
    this.depth = depth0 + 1;
  }

  /** The items so far, with at least `count` of them if there are that many. */
  private upTo(count: number): readonly unknown[] {
    const { source, test, accepted } = this;
    if (!test) return source;
    while (accepted.length < count && this.tested < source.length) {
      const item = source[this.tested++];
      if (test(item)) accepted.push(item);
    }
    return accepted;
  }

  advance(): boolean {
    if (this.last) return false;
    this.index0 = this.index++;
    this.first = this.index0 === 0;
    return true;
  }

  get item(): unknown {
    return this.upTo(0)[this.index0];
  }

  get length(): number {
    // Counted once, as in Jinja2, even if the body goes on to change the list.
    this.total ??= this.upTo(Number.POSITIVE_INFINITY).length;
    return this.total;
  }

  get revindex(): number {
    return this.length - this.index0;
  }

  get revindex0(): number {
    return this.length - this.index;
  }

  get last(): boolean {
    return this.upTo(this.index + 1).length <= this.index;
  }

  override member(name: string): unknown {
    if (LOOP_COUNTERS.has(name)) return Reflect.get(this, name);
    if (name === "previtem") return this.upTo(0)[this.index0 - 1];
    if (name === "nextitem") return this.upTo(this.index + 1)[this.index];
    if (name === "cycle") return boundMethod((choices) => this.cycle(choices));
    return name === "changed" ? boundMethod((values) => this.changed(values)) : undefined;
  }

  override call(args: unknown[], keywords: Keywords): unknown {
    if (this.recursion && args.length === 1 && !keywords) return this.recursion(args[0], this.depth);
    throw new EngineError(
      "loop() needs a recursive loop and one list.",
      "Write {% for item in items recursive %}.",
    );
  }

  private cycle(choices: unknown[]): unknown {
    if (choices.length === 0)
      throw new EngineError("loop.cycle has nothing to choose from.", "Give it some values.");
    return choices[this.index0 % choices.length];
  }

  private changed(values: unknown[]): boolean {
    const isSame = this.lastSeen !== undefined && equals(this.lastSeen, values);
    this.lastSeen = values;
    return !isSame;
  }
}
