// What the compiler makes and the runtime runs. All but `Program` is plain data.

import type { Reference } from "./contract.js";
import type { Frame } from "./frame.js";
import type { Sink } from "./sink.js";

/** Renders a template or a block: it adds to `text`, the output since the sink's last piece, and returns it. */
export type Section = (frame: Frame, sink: Sink, text: string) => string;

export interface Program {
  readonly root: Section;
  readonly blocks: ReadonlyMap<string, Section>;
}

/** A part of a template that may not run. */
export interface Condition {
  /** Offsets of its first and last use. */
  readonly from: number;
  readonly to: number;
  /** It runs when each of these variables has that truth. Absent when it takes more to tell. */
  readonly when?: readonly (readonly [name: string, isTrue: boolean])[];
  /** After an `elif` or `else`: the index of a condition whose `when` must hold too, and so on up the chain. */
  readonly after?: number;
}

interface Use {
  /** The innermost block that it stands in. */
  readonly block?: string;
  /** Indexes into `conditions`: those that it stands under. */
  readonly under: readonly number[];
}

export interface Read extends Use {
  readonly name: string;
  readonly isRequired: boolean;
  /** A built-in function's name, such as `namespace`, that is not called: it must mean a variable. */
  readonly isData?: boolean;
}

/** The names at some point that need not be passed. */
export interface NamesInScope {
  /** Set by the template. */
  readonly bound: readonly string[];
  /** Tested, or perhaps set. */
  readonly guarded: readonly string[];
}

/** Another template that is rendered with this one's variables. */
export interface Link extends Use, NamesInScope {
  readonly kind: Reference["kind"];
  /** The first that exists is meant. */
  readonly names: readonly string[];
  readonly isParent: boolean;
}

export interface BlockOutline extends Use, NamesInScope {
  readonly name: string;
  /** Whether it shows nothing of the block that it overrides. */
  readonly replaces: boolean;
}

/** Which free names a template reads, and what it hands them on to. */
export interface Outline {
  readonly reads: readonly Read[];
  readonly links: readonly Link[];
  readonly blocks: readonly BlockOutline[];
  readonly conditions: readonly Condition[];
  /** The offset of the first block's `{%`. Older bundles have neither this nor `hasExtends`. */
  readonly firstBlockAt?: number;
  /** Whether it has an extends tag, even one under a test or with a computed name. */
  readonly hasExtends?: true;
  /** Whether it names a template or prompt by more than a literal. Older bundles do not tell. */
  readonly hasComputedLink?: true;
}
