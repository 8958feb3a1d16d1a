import { posix } from "node:path";
import type { Table } from "../../shared/values.js";
import type { Source } from "./source.js";
import { type Piece, quote } from "./templates/pieces.js";

export interface Case {
  readonly name: string;
  readonly variables: Table;
  readonly assert?: readonly string[];
}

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
  readonly cases?: readonly Case[];
  /** The prompt that it is a variant of, and its name there. */
  readonly variantOf?: readonly [Source, string];
}

/** The sources of one run, each with the path that it gets in the output folder, without the extension. */
export type Outputs = ReadonlyMap<Source, string>;

export function includeOf(from: Source, target: Source, outputs: Outputs, hasRoles = false): Piece {
  const path = posix.relative(posix.dirname(outputs.get(from) as string), outputs.get(target) as string);
  return { kind: "output", text: `{% include ${quote(path)} %}`, hasRoles };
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
  read(source: Source, outputs: Outputs): Draft;
}
