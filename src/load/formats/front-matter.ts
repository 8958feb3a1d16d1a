import type { TemplateSource } from "../../runtime/template/contract.js";
import { LoadError } from "../../shared/errors.js";
import lazy from "../../shared/lazy.cjs";
import { isTable, kindOf } from "../../shared/values.js";
import { type LoadContext, type Settings, settingsInCode, templateSource } from "../documents.js";
import type { Format } from "./format.js";
import { type Excerpt, locateIn, parseSettings } from "./parse.js";
import { TOML } from "./toml.js";
import { YAML } from "./yaml.js";

interface Opening {
  readonly fence: string;
  readonly format: Format;
  readonly line: number;
  /** All that follows the fence, starting with its line break. */
  readonly rest: string;
}

const LANGUAGES: Readonly<Record<string, Format>> = { yaml: YAML, yml: YAML, toml: TOML };
const CODE = /^(?:js|javascript|ts|typescript|coffee|coffeescript|cson|json5?)$/;
const TEXT_ADVICE =
  "If this is the prompt's text, set the option frontMatter: false, or start with another line.";

function isKeyLine(format: Format, line: string): boolean {
  if (format === TOML) return /^\s*(?:\[+[\w"'. -]+\]+\s*(?:#|$)|[\w"'.@ -]+=)/.test(line);
  // The usual key is spared the Unicode pattern, which takes most of a millisecond to compile.
  return (
    /^\w+:(?!\/\/)/.test(line) ||
    /^\s*(?:"[^"]*"|'[^']*'|<<|[\p{L}\p{N}_$@][\p{L}\p{M}\p{N}_$.@-]*)[ \t]*:(?!\/\/)/u.test(line)
  );
}

function lineCount(text: string): number {
  return text.split("\n").length - 1;
}

/** Tells front matter from a Markdown rule, by the first line after the fence. */
function findOpening(file: Excerpt): Opening | undefined {
  const start = file.text.search(/\S|$/);
  const [opening, fence = "", gap, word = ""] =
    /^(---|\+\+\+)([ \t]*)(\w*)[ \t]*(?=\n)/.exec(file.text.slice(start)) ?? [];
  if (opening === undefined) return undefined;
  const line = lineCount(file.text.slice(0, start)) + 1;
  const rest = file.text.slice(start + opening.length);
  const lines = rest.split("\n").slice(1);

  if (word !== "") {
    const language = word.toLowerCase();
    if (Object.hasOwn(LANGUAGES, language))
      return { fence, format: LANGUAGES[language] as Format, line, rest };
    const isClosed = lines.some((candidate) => candidate.trimEnd() === fence);
    if (!CODE.test(language) && (gap !== "" || !isClosed)) return undefined;
    throw new LoadError(`Front matter in "${word}" is refused: it is never run or guessed at.`, {
      at: locateIn(file, { line }),
      remedy: `Write it as YAML between "---" lines, or as TOML between "+++" lines. ${TEXT_ADVICE}`,
    });
  }

  const format = fence === "---" ? YAML : TOML;
  const first = lines.find((candidate) => !/^\s*(?:#|$)/.test(candidate));
  const opens = first !== undefined && (first.trimEnd() === fence || isKeyLine(format, first));
  return opens ? { fence, format, line, rest } : undefined;
}

/** Whether a text ends before the first key of its front matter does, so that it would pass for a template. */
export function stopsInFrontMatter(text: string): boolean {
  const [fence = "", ...rest] = text.trim().split("\n");
  const [key = "", ...more] = rest.filter((line) => !/^\s*(?:#|$)/.test(line));
  if (/^(?:--?|\+\+?)$/.test(fence)) return rest.length === 0;
  const isFence = /^(?:---|\+\+\+)[a-z]*$/.test(fence.trimEnd());
  return (
    isFence &&
    more.length === 0 &&
    /^(?:[["']*[\p{L}\p{N}_$@-]*(?:\.[\w-]+)*["']?)$/u.test(key.trim()) &&
    key.trim() !== "---"
  );
}

/** gray-matter cuts the block out. Its own engines and its cache are never used. */
function cut(file: Excerpt, { fence, line, rest }: Opening): { block: string; body: string } {
  const keep = (): object => ({});
  const options = { delimiters: fence, language: "keep", engines: { keep } };
  const { matter: block, content } = lazy.grayMatter()(fence + rest, options);
  // It takes a missing fence for the end of the file, and any line that starts like a fence for one.
  const [closing] = /^\n(?:---|\+\+\+)[ \t]*(?:\n|$)/.exec(rest.slice(block.length)) ?? [];
  if (closing === undefined) {
    throw new LoadError("This front matter is not closed.", {
      at: locateIn(file, { line }),
      remedy: `End it with a line that holds only "${fence}". ${TEXT_ADVICE}`,
    });
  }
  return { block, body: /[ \t]/.test(closing) ? content.replace(/^[ \t]*\n?/, "") : content };
}

/** Splits a text prompt. Lines in errors are those of the whole file. */
export function splitFrontMatter(
  file: Excerpt,
  isEnabled: boolean,
  context: LoadContext,
): { frontMatter: Settings; template: TemplateSource | undefined } {
  const templateBelow = (lines: number, text: string): TemplateSource =>
    templateSource(text, (line, column) => locateIn(file, { line: line + lines, column }));
  const opening = isEnabled ? findOpening(file) : undefined;
  if (!opening) {
    if (isEnabled) context.lint?.plainText?.(file, context.warn);
    const frontMatter = { ...settingsInCode("text", file.source, {}), tier: file.tier };
    return { frontMatter, template: templateBelow(0, file.text) };
  }

  const { block, body } = cut(file, opening);
  const advice = block.includes("{{") ? TEXT_ADVICE : undefined;
  const text = `${"\n".repeat(opening.line - 1)}${block}\n`;
  const settings = parseSettings(opening.format, { ...file, text, body, advice }, context);
  if (!isTable(settings.data)) {
    throw new LoadError(`Front matter must hold keys and values, but this is ${kindOf(settings.data)}.`, {
      at: locateIn(file, { line: opening.line + 1 }),
      remedy: `Put a space after each key's colon${block.includes("\u00a0") ? ", in place of the no-break space" : ""}. ${TEXT_ADVICE}`,
    });
  }
  const template = templateBelow(opening.line + lineCount(block) + 1, body);
  return {
    frontMatter: { ...settings, loader: "text" },
    template: template.text === "" ? undefined : template,
  };
}
