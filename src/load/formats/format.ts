import type { Limits } from "../../shared/limits.js";

export interface Position {
  readonly line: number;
  readonly column?: number;
}

/** What a parser found wrong. The caller knows the file, and whether the reason may be shown. */
export class ParseError extends Error {
  constructor(
    reason: string,
    readonly position: Position | undefined,
    readonly details: {
      readonly limit?: keyof Limits;
      readonly remedy?: string;
      readonly cause?: unknown;
    } = {},
  ) {
    super(reason);
  }
}

/** Is called with a key: the path to it, and the line that it is on. */
export type KeyVisitor = (path: readonly string[], line: number) => void;

/** One value as it was typed. */
export interface Scalar {
  readonly path: readonly string[];
  readonly line: number;
  readonly style: "plain" | "single" | "double" | "block";
  /** Without its quotes. */
  readonly typed: string;
  /** What YAML makes of the lines and escapes in it. */
  readonly text?: string;
  /** In YAML and .env files, the comment after a plain value. */
  readonly comment?: string | undefined;
  /** In YAML, a comment stands between it and its key. */
  readonly followsComment?: boolean;
  /** In YAML, its key has no colon, as in `{ a, b }`. */
  readonly isLoneKey?: boolean;
  /** In TOML, the header above its key. Absent inside a list or an inline table. */
  readonly header?: readonly string[] | undefined;
}

/** Returns whether it wants more. */
export type ScalarVisitor = (scalar: Scalar) => boolean;

export interface Format {
  readonly name: string;
  /** No scan takes its files, since most are other programs', as `desktop.ini` is. */
  readonly isNamedOnly?: true;
  /** Throws a `ParseError`. An empty text is an empty table. */
  parse(text: string, limits: Limits, onScalar?: ScalarVisitor): unknown;
  /** Called only for an error or a warning, on a text that has parsed. */
  visitKeys?(text: string, limits: Limits, visit: KeyVisitor): void;
}

/** Turns offsets, given in rising order, into lines. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let next = text.indexOf("\n");
  return (offset) => {
    for (; next !== -1 && next < offset; next = text.indexOf("\n", next + 1)) line++;
    return line;
  };
}
