import { withoutCode } from "../../../lint/text.js";
import { PromptError } from "../../../shared/errors.js";
import { isModelSetting } from "../../../shared/keys.js";
import { keyId } from "../../../shared/names.js";
import { mapValues, type Table } from "../../../shared/values.js";
import { splitSource } from "../field.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Excerpt } from "../place.js";
import { type Source, variableAt } from "../source.js";
import { comment, type Piece, print, scan, text } from "../templates/pieces.js";
import { fromFString } from "../templates/placeholders.js";
import { accessor } from "../templates/values.js";

const EXTENSION = /(?:\.prompt)?\.(?:md|markdown|txt|text|prompt|tmpl|tpl)$/i;
const FRONT_MATTER = /^---[ \t]*\n((?:#.*\n)*[\w-]+:.*\n(?:.*\n)*?)---[ \t]*(?:\n|$)/d;
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}_][\p{L}\p{N}_]*)*`;
const ALL_ARGUMENTS = String.raw`(?<!\\)\$(ARGUMENTS)\b`;
/** Not `{{name}}`, an escaped `\${name}`, or LaTeX's `\frac{a}{b}` and `x^{n}`. */
const IN_BRACES = String.raw`(?<!\\)\$\{(?:input:(${NAME})(?::[^}\n]*)?| ?(${NAME}) ?)\}|(?<![{$^]|\\[A-Za-z]{0,20}(?:\{\w{0,20}\})?)\{(${NAME})\}`;
const NOT_PLAIN = /(?<!\\)\$\{[^}\n]*\}|\$ARGUMENTS\[\d+\]|(?<!\{)\{\w+(?:![rsa]|:[<>^,.\d]+[dfs%]?)\}/g;
const ONE_ARGUMENT = /\$ARGUMENTS\[\d+\]|(?<![\w\\])\$\d(?![\w.,]*\d|[A-Za-z])/g;

/** Fills in each match of `pattern`, and reports each other `lookalike`. */
function fromText(from: Excerpt, pattern: string, lookalike: RegExp): Piece[] {
  const { text: whole } = from;
  const placeholder = new RegExp(pattern, "gu");
  const prose = withoutCode(whole);
  const isProse = ({ index }: RegExpExecArray): boolean => prose[index] === whole[index];
  const pathOf = (match: RegExpExecArray): string => match.slice(1).join("");
  const found = [...whole.matchAll(placeholder)];
  const sure = new Set(["ARGUMENTS", ...found.filter(isProse).map(pathOf)]);
  const pieces = scan(from, placeholder, (match, place) => {
    const { 0: written, index: start } = match;
    const [path, end] = [pathOf(match), start + written.length];
    // In a code sample, braces are a placeholder only if they are all of the sample, or the prose has them too.
    const isWholeSample =
      /(?:`|```\w*\n)$/.test(whole.slice(Math.max(0, start - 20), start)) &&
      /^(?:`|\n```)/.test(whole.slice(end, end + 4));
    const [name = "", ...keys] = path.split(".");
    if (sure.has(path) || isWholeSample) return print(variableAt(place, name) + keys.map(accessor).join(""));
    place.note(
      `${written} is in a code sample, so it stays text.`,
      `If it is a placeholder, write {{ ${path} }}.`,
    );
    return text(written);
  });
  for (const match of whole.matchAll(lookalike)) {
    if (found.some((other) => other.index === match.index && other[0] === match[0])) continue;
    const place = from.slice(match.index);
    place[isProse(match) ? "lose" : "note"](
      `${match[0]} is no plain placeholder, so it stays text.`,
      "If it is meant to be filled, write it in Jinja.",
    );
  }
  return pieces;
}

function fromCommand(from: Excerpt): Piece[] {
  const remedy = "Run it in your code, and pass its output as a variable.";
  for (const { 0: written, index } of from.text.matchAll(/(?<!\S)!`[^`\n]+`/g))
    from.slice(index).lose(`A template runs no command, so ${written} stays text.`, remedy);
  return fromText(from, ALL_ARGUMENTS, ONE_ARGUMENT);
}

const isSetting = (key: string): boolean => isModelSetting(keyId(key));

/** The front matter of a command or an editor's prompt file is often not valid YAML. */
function splitLeniently(source: Source): { data: Table; above: Piece[]; body: Excerpt } {
  try {
    const { data, body } = splitSource(source, FRONT_MATTER);
    return { data: data.table(), above: [], body };
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    const [whole = "", block = ""] = FRONT_MATTER.exec(source.text) ?? [];
    source.dataText = "";
    source.report(
      block.match(/^[\w-]+(?=:)/gm)?.some(isSetting) ? "error" : "note",
      error.line ?? 1,
      "The front matter is not valid YAML, so it is kept as a comment.",
      "Move the settings that you need into front matter.",
    );
    return { data: {}, above: [comment(`\n${block}`, true)], body: source.content.slice(whole.length) };
  }
}

function textFormat(name: string, translate: (from: Excerpt) => Piece[]): ImportFormat {
  const read = (source: Source): Draft => {
    const { data, above, body } = splitLeniently(source);
    const { description, version, tags, model, temperature, ...others } = data;
    const config = {
      model,
      temperature,
      ...mapValues(others, (value, key) => (isSetting(key) ? value : undefined)),
    };
    const remarks = mapValues(others, (value, key) => (isSetting(key) ? undefined : value));
    return { body: [...above, ...translate(body)], description, version, tags, config, remarks };
  };
  return { name, extension: EXTENSION, read };
}

export const TEXT = textFormat("text", (from) => fromText(from, `${ALL_ARGUMENTS}|${IN_BRACES}`, NOT_PLAIN));
export const F_STRING = textFormat("f-string", fromFString);
export const ARGUMENTS = textFormat("arguments", fromCommand);
