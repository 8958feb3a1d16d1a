import { checkBounds } from "../../shared/bounds.js";
import { LimitError, LoadError, type Location, messageOf } from "../../shared/errors.js";
import { once, remember } from "../../shared/memo.js";
import { frozenCopy, isThenable, valueAtPath } from "../../shared/values.js";
import type { LoadContext, Settings, Tier } from "../documents.js";
import { type Format, lineCounter, ParseError, type Position, type Scalar } from "./format.js";
import { readIni } from "./ini.js";
import { JSON_FORMAT } from "./json.js";
import { remedyFor } from "./remedies.js";
import { TOML } from "./toml.js";
import { YAML } from "./yaml.js";

export const INI: Format = {
  name: "ini",
  isNamedOnly: true,
  parse: (text, _limits, onScalar) => readIni(text, undefined, onScalar),
  visitKeys: (text, _limits, visit) => void readIni(text, visit),
};

/** Text to parse, with LF line ends, and where it stands. */
export interface Excerpt {
  readonly source: string;
  readonly tier: Tier;
  readonly text: string;
  /** For front matter, the template below it. */
  readonly body?: string;
  /** Added to the remedy of a syntax error. */
  readonly advice?: string;
}

export interface ParsedText extends Excerpt {
  readonly format: string;
  readonly data: unknown;
}

export type Formats = ReadonlyMap<string, Format>;

/** The settings formats by extension, the user's over ours. */
export function formatsWith(custom: Readonly<Record<string, (text: string) => unknown>> = {}): Formats {
  const formats = new Map([
    [".toml", TOML],
    [".yaml", YAML],
    [".yml", YAML],
    [".json", JSON_FORMAT],
    [".ini", INI],
  ]);
  for (const [extension, parseText] of Object.entries(custom)) {
    const name = extension.toLowerCase().replace(/^\./, "");
    const parse = (text: string): unknown => {
      const data = parseText(text);
      if (isThenable(data))
        throw new ParseError("its parser returned a promise, but loading is synchronous", undefined);
      return data ?? {};
    };
    formats.set(`.${name}`, { name, parse });
  }
  return formats;
}

const knownLines = new WeakMap<Excerpt, string[]>();

function linesOf(excerpt: Excerpt): string[] {
  return remember(knownLines, excerpt, ({ text }) => text.split("\n"));
}

/** The place of a line in a text. That of a secret file shows nothing of the line. */
export function locateIn(excerpt: Excerpt, position: Position | undefined): Location {
  const { source, tier } = excerpt;
  if (!position) return { file: source };
  if (tier === "secret") return { file: source, line: position.line };
  return { file: source, ...position, excerpt: linesOf(excerpt)[position.line - 1] };
}

function errorOf(thrown: unknown, format: Format, excerpt: Excerpt, { limits }: LoadContext): Error {
  const error =
    thrown instanceof ParseError ? thrown : new ParseError(messageOf(thrown), undefined, { cause: thrown });
  const { limit, cause } = error.details;
  const at = locateIn(excerpt, error.position);
  const excess = limit === "depth" ? "Values nest too deeply." : "There are too many values.";
  if (limit) return new LimitError(excess, limit, limits, at);
  const conflict = /^<{7} /m.exec(excerpt.text);
  if (conflict) {
    return new LoadError("This is a marker of a merge conflict.", {
      at: locateIn(excerpt, { line: lineCounter(excerpt.text)(conflict.index) }),
      remedy: "Keep one side of the conflict, and remove the lines with <<<<<<<, ======= and >>>>>>>.",
    });
  }
  const problem = `This is not valid ${format.name.toUpperCase()}`;
  const own = error.details.remedy ?? remedyFor(format.name, error.message, linesOf(excerpt), error.position);
  const remedy = excerpt.advice ? `${own} ${excerpt.advice}` : own;
  // A parser's reason and its error can both quote the file.
  if (excerpt.tier === "secret") return new LoadError(`${problem}.`, { at, remedy });
  return new LoadError(`${problem}: ${error.message}.`, { at, remedy, cause });
}

const OPENS_BLOCK = /(?:"""\\?|'''|\s[|>][-+\d]*(?:\s+#.*)?|:)\s*$/;

/** Where a line of a text value is in the file. Escapes and folding can hide it: then it is the nearest line known. */
function positionInValue(
  lines: string[],
  keyLine: number,
  value: string,
  { line, column }: Position,
): Position {
  const opensBlock = OPENS_BLOCK.test(lines[keyLine - 1] ?? "");
  const expected = keyLine + line - (opensBlock ? 0 : 1);
  const wanted = value.split("\n")[line - 1] ?? "";
  for (const candidate of wanted === "" ? [] : [expected, keyLine]) {
    const start = lines[candidate - 1]?.lastIndexOf(wanted) ?? -1;
    if (start !== -1) return { line: candidate, column: column === undefined ? undefined : start + column };
  }
  const spansLines = opensBlock || /"""|'''/.test(lines[keyLine - 1] ?? "");
  return { line: spansLines ? Math.min(expected, lines.length) : keyLine };
}

/** TOML has dates of its own. They become text, as they are in YAML and JSON. */
function dateAsText(leaf: unknown): unknown {
  return leaf instanceof Date ? leaf.toISOString().replace(".000", "") : leaf;
}

/** Nobody has typed more values than this, and each takes memory. */
const MOST_LINTED = 50_000;

/** Parses a text into bounded, frozen values that can say where each key was written. */
export function parseSettings(format: Format, excerpt: Excerpt, context: LoadContext): Settings {
  const { source, tier, text } = excerpt;
  const { lint } = context;
  const scalars: Scalar[] = [];
  const collect = (scalar: Scalar): boolean => scalars.length < MOST_LINTED && scalars.push(scalar) > 0;
  let parsed: unknown;
  try {
    parsed = format.parse(text, context.limits, lint?.scalars && collect);
  } catch (error) {
    throw errorOf(error, format, excerpt, context);
  }

  const keyLines = once(() => {
    const lines = new Map<string, number>();
    format.visitKeys?.(text, context.limits, (path, line) => {
      if (!lines.has(path.join("\0"))) lines.set(path.join("\0"), line);
    });
    return lines;
  });
  const locate = (path: readonly string[], line?: number, column?: number): Location => {
    // A key inside an inline table or behind an alias is placed at the nearest key around it.
    let keyLine: number | undefined;
    for (let length = path.length; length > 0 && keyLine === undefined; length--) {
      keyLine = keyLines().get(path.slice(0, length).join("\0"));
    }
    if (keyLine === undefined) return { file: source };
    const value = valueAtPath(parsed, path);
    const isInside = line !== undefined && typeof value === "string";
    return locateIn(
      excerpt,
      isInside ? positionInValue(linesOf(excerpt), keyLine, value, { line, column }) : { line: keyLine },
    );
  };

  checkBounds({ data: parsed, locate }, context.limits);
  const file = { ...excerpt, format: format.name, data: parsed };
  lint?.parsed?.(file, context.warn);
  lint?.scalars?.(scalars.splice(0), file, context.warn);
  return { loader: format.name, source, tier, data: frozenCopy(parsed, dateAsText), locate };
}
