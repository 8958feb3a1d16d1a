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
/** The heap is checked after so many steps or items, so an ordinary render never does that. */
const WORK_PER_HEAP_CHECK = 65_536;
/** What a filter may make of each item of a list. */
const BYTES_PER_ITEM = 64;

/** One render: what it was given, and how much of its limits is left. Compiled code calls its methods. */
export class Render {
  /** The templates that are being rendered inside each other, outermost first. */
  chain: Template[] | undefined = undefined;
  /** To be kept out of errors. */
  secretsRead: Set<unknown> | undefined = undefined;
  /** The last text that was split into code points, since a loop may index it again and again. */
  lastSplit: { readonly text: string; readonly characters: readonly string[] } | undefined = undefined;
  /** Whether a macro that has markers was called, even if it reached none. */
  hasRoles = false;
  /** Set by the first budget or optional part, so that only templates that have one bring that code. */
  declare fitting?: Fitting;
  declare spareHeap?: number;
  depth = 0;
  steps = 0;
  work = 0;
  /** The counts at which the limits and the heap are next checked. */
  stepsAtCheck: number;
  workAtCheck = WORK_PER_HEAP_CHECK;
  private readonly mostCharacters: number;

  constructor(
    readonly template: Template,
    readonly variables: Variables,
    readonly options: RenderOptions,
  ) {
    this.mostCharacters = options.limits.characters;
    this.stepsAtCheck = Math.min(WORK_PER_HEAP_CHECK, options.limits.loopSteps);
  }

  /** Counts one loop step, after which the output so far has this length. */
  step(length: number): void {
    if (++this.steps > this.stepsAtCheck) checkLimits();
    this.checkText(length);
  }

  checkText(length: number): void {
    if (length > this.mostCharacters) throw new Overrun("The template makes too much text.", "characters");
  }

  /** Goes into a macro, block or template. An error ends the render, so it needs no `leave`. */
  enter(): void {
    if (++this.depth > this.options.limits.depth)
      throw new Overrun("Macros, loops or includes call each other too deeply.", "depth");
    spend(WORK_PER_CALL);
  }

  leave(): void {
    this.depth--;
  }
}

let active: Render;

/**
 * The render in progress. Rendering never awaits, so concurrent work cannot see another's; this spares
 * every filter and operator a parameter.
 */
export function current(): Render {
  return active;
}

/** Returns the render that was current, to be put back: a user's function may render another prompt. */
export function activate(render: Render): Render {
  const outer = active;
  active = render;
  return outer;
}

/** NaN where the platform does not tell. */
function freeHeap(): number {
  try {
    const heap = globalThis.process.getBuiltinModule("node:v8").getHeapStatistics();
    return heap.heap_size_limit - heap.used_heap_size || Number.NaN;
  } catch {
    return Number.NaN;
  }
}

/** No count can tell how large an item is, and a full heap would end the process. `coming` items need room too. */
export function checkLimits(coming = 0): void {
  const { loopSteps } = active.options.limits;
  const mostWork = Math.max(LEAST_WORK, loopSteps * WORK_PER_STEP);
  if (active.steps > loopSteps) throw new Overrun("The template loops too often.", "loopSteps");
  if (active.work > mostWork) throw new Overrun("The template does too much work.", "loopSteps");
  active.stepsAtCheck = Math.min(active.steps + WORK_PER_HEAP_CHECK, loopSteps);
  active.workAtCheck = Math.min(active.work + WORK_PER_HEAP_CHECK, mostWork);
  const free = freeHeap();
  // Garbage alone never gets this far: the engine collects it by half way.
  active.spareHeap ??= free / 3;
  if (free - coming * BYTES_PER_ITEM < active.spareHeap)
    throw new EngineError(
      "The template needs more memory than this process has left.",
      "Look for a list or a loop that never ends. If it is intended, raise Node's --max-old-space-size.",
    );
}

/** Counts the work of touching so many items, so that a loop cannot multiply it without bound. */
export function spend(items: number, coming?: number): void {
  active.work += items;
  if (active.work > active.workAtCheck) checkLimits(coming);
}

export function checkItems(count: number): void {
  if (count > active.options.limits.loopSteps) throw new Overrun("A list or range is too long.", "loopSteps");
}

export function spendOnItems(count: number): void {
  checkItems(count);
  spend(count);
}

/** The most pieces that a text may be cut into along the way. They are no list that the template made. */
export function mostPieces(): number {
  return Math.max(LEAST_WORK, active.options.limits.loopSteps);
}

export function spendOnPieces(count: number): void {
  if (count > mostPieces()) throw new Overrun("A text has too many parts.", "loopSteps");
  spend(count, count);
}

export function spendOnText(length: number): void {
  spend(length / CHARACTERS_MADE_PER_ITEM);
}

export function spendOnReading(length: number): void {
  spend(length / CHARACTERS_READ_PER_ITEM);
}

/** Guards a walk through nested values, which may hold themselves. */
export function checkNesting(depth: number): void {
  spend(1);
  if (depth > active.options.limits.depth) throw new Overrun("A value is nested too deeply.", "depth");
}
