import type { Fitting } from "../budget/fitting.js";
import type { RenderOptions, Template, Variables } from "./contract.js";
import { EngineError, Overrun } from "./engine-error.js";

/** Filters and operators may touch this many items for each allowed loop step. */
const WORK_PER_STEP = 2;
/** So many characters count as one item. */
const CHARACTERS_MADE_PER_ITEM = 16;
const CHARACTERS_READ_PER_ITEM = 128;
/** A macro call or an include counts as so many items. */
const WORK_PER_CALL = 10;
/** A low `loopSteps` is meant for loops, and should not stop a filter on a long text. */
const LEAST_WORK = 10_000_000;

/** The heap is looked at after so many steps or items, so an ordinary render never does. */
const WORK_PER_LOOK = 65_536;
/** What a filter may make of each item of a list. */
const BYTES_PER_ITEM = 64;

/** NaN where the platform does not tell. */
function freeHeap(): number {
  try {
    const heap = globalThis.process.getBuiltinModule("node:v8").getHeapStatistics();
    return heap.heap_size_limit - heap.used_heap_size || Number.NaN;
  } catch {
    return Number.NaN;
  }
}

/** One render: what it was given, and how much of its limits is left. */
export class Render {
  readonly template: Template;
  readonly variables: Variables;
  readonly options: RenderOptions;
  readonly isStrict: boolean;
  /** The templates that are being rendered inside the first, outermost first. */
  readonly chain: Template[] = [];
  /** To be kept out of errors. */
  readonly secretsRead: string[] = [];
  /** The last text that was split into code points, since a loop may index it again and again. */
  lastSplit: { readonly text: string; readonly characters: readonly string[] } | undefined;
  /** Whether a macro that has markers was called, even if it reached none. */
  hasRoles = false;
  /** Set by the first budget or optional part, so that only templates that have one bring that code. */
  declare fitting?: Fitting;
  private readonly mostCharacters: number;
  private stepsLeft: number;
  private workLeft: number;
  private depth = 0;
  private stepsAtLook = 0;
  private workAtLook = 0;
  private spareHeap: number | undefined;

  constructor(template: Template, variables: Variables, options: RenderOptions) {
    this.template = template;
    this.variables = variables;
    this.options = options;
    this.isStrict = template.compiled.isStrict;
    this.mostCharacters = options.limits.characters;
    this.stepsLeft = options.limits.loopSteps;
    this.workLeft = Math.max(LEAST_WORK, options.limits.loopSteps * WORK_PER_STEP);
    this.planLook();
  }

  /** Counts one loop step, after which the output so far has this length. */
  step(length: number): void {
    if (--this.stepsLeft < this.stepsAtLook) {
      if (this.stepsLeft < 0) throw new Overrun("The template loops too often.", "loopSteps");
      this.checkHeap();
    }
    this.checkText(length);
  }

  private planLook(): void {
    this.stepsAtLook = Math.max(0, this.stepsLeft - WORK_PER_LOOK);
    this.workAtLook = Math.max(0, this.workLeft - WORK_PER_LOOK);
  }

  /** No count can tell how large an item is, and a full heap would end the process. `coming` items need room too. */
  checkHeap(coming = 0): void {
    this.planLook();
    const free = freeHeap();
    // Garbage alone never gets this far: the engine collects it by half way.
    this.spareHeap ??= free / 3;
    if (free - coming * BYTES_PER_ITEM < this.spareHeap)
      throw new EngineError(
        "The template needs more memory than this process has left.",
        "Look for a list or a loop that never ends. If it is intended, raise Node's --max-old-space-size.",
      );
  }

  checkText(length: number): void {
    if (length > this.mostCharacters) throw new Overrun("The template makes too much text.", "characters");
  }

  /** Counts the work of making or reading a list, so that a loop cannot multiply it without bound. */
  spendOnItems(count: number): void {
    this.checkItems(count);
    this.spend(count);
  }

  checkItems(count: number): void {
    if (count > this.options.limits.loopSteps) throw new Overrun("A list or range is too long.", "loopSteps");
  }

  /** The most pieces that a text may be cut into along the way. They are no list that the template made. */
  get mostPieces(): number {
    return Math.max(LEAST_WORK, this.options.limits.loopSteps);
  }

  spendOnPieces(count: number): void {
    if (count > this.mostPieces) throw new Overrun("A text has too many parts.", "loopSteps");
    this.spend(count, count);
  }

  spendOnText(length: number): void {
    this.spend(length / CHARACTERS_MADE_PER_ITEM);
  }

  spendOnReading(length: number): void {
    this.spend(length / CHARACTERS_READ_PER_ITEM);
  }

  spend(items: number, coming = 0): void {
    this.workLeft -= items;
    if (this.workLeft >= this.workAtLook) return;
    if (this.workLeft < 0) throw new Overrun("The template does too much work.", "loopSteps");
    this.checkHeap(coming);
  }

  get isAtDepthLimit(): boolean {
    return this.depth >= this.options.limits.depth;
  }

  /** Goes into a macro, block or template. An error ends the render, so it needs no `leave`. */
  enter(): void {
    if (this.isAtDepthLimit)
      throw new Overrun("Macros, loops or includes call each other too deeply.", "depth");
    this.spend(WORK_PER_CALL);
    this.depth++;
  }

  leave(): void {
    this.depth--;
  }
}

let active: Render | undefined;

/**
 * The render in progress. Rendering never awaits, so concurrent work cannot see another's; this spares
 * every filter and operator a parameter.
 */
export function current(): Render {
  return active as Render;
}

/** Returns the render that was current, to be put back: a user's function may render another prompt. */
export function activate(render: Render | undefined): Render | undefined {
  const outer = active;
  active = render;
  return outer;
}
