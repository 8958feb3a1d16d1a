import type { Table } from "../../shared/values.js";
import type { Source } from "./source.js";
import type { Piece } from "./templates/pieces.js";

/** A prompt as a format has read it, before it is written in ours. */
export interface Draft {
  readonly body: readonly Piece[];
  readonly description?: unknown;
  readonly version?: unknown;
  readonly tags?: unknown;
  readonly config?: Table;
  readonly variables?: Table;
  readonly inputSchema?: Table;
  readonly responseSchema?: Table;
  /** What changes no request and has no place here, such as the authors. It is kept in comments. */
  readonly remarks?: Table;
  readonly cases?: readonly { name: string; variables: Table; assert?: readonly string[] }[];
  /** The prompt that it is a variant of, and its name there. */
  readonly variantOf?: { readonly base: Source; readonly name: string };
}

export interface ImportFormat {
  /** As `--from` takes it. */
  readonly name: string;
  /** The files that it looks at in a folder. The match is dropped from the prompt's name. */
  readonly extension: RegExp;
  /** Whether such a file is in this format. Without it, the format is used only when `--from` names it. */
  readonly recognizes?: (source: Source) => boolean;
  /** For a file that may hold many prompts: a source for each. */
  readonly entries?: (source: Source) => Source[];
  /** Reports what it cannot carry to the source, and throws a `PromptError` if that is everything. */
  read(source: Source): Draft;
}
