import type { Linked } from "../../runtime/linked.js";
import { locate } from "../../runtime/template/place.js";
import type { Warnings } from "../rule.js";
import { HIDDEN, plainText, withoutCode } from "../text.js";

const ROLE = "(system|developer|user|human|assistant|ai|model)";
/** ChatML, Llama, Gemma and Semantic Kernel, and ours with Markdown's escapes, where a turn follows. */
const TOKEN = new RegExp(
  String.raw`^[ \t]*(?:<s>|<\|begin_of_text\|>)?(?:(?:<\\\||<\|im_start\|>|<\|start_header_id\|>|<start_of_turn>|<message role=["'])${ROLE}|\[INST\]|<<SYS>>|<system>(?=[^]{0,4000}<\/system>\s*<user>))(?=\s*\S)`,
  "im",
);
/** `system:`, `# user:`, `## System`, `[user]`, `<system>`, and `User: Hi` with the text after it. */
const LINE = new RegExp(
  String.raw`^[ \t]*(?:(?:#{1,4} ?|\*\*)?${ROLE}(?:\*\*)?:(?:\*\*)?(.*)|(?:#{1,4} |[[<])${ROLE}[\]>]?[ \t]*)$`,
  "gim",
);
/** In lower case. Most prompts have no such line, and need not wait for the two long patterns to compile. */
const SIGN = new RegExp(String.raw`^[ \t#*]*(?:[<[]|${ROLE})`, "m");
const OURS: Readonly<Record<string, string>> = { human: "user", ai: "assistant", model: "assistant" };

type Line = RegExpExecArray;

function roleOf(line: Line): string {
  const word = (line[1] ?? line[3] ?? "user").toLowerCase();
  return OURS[word] ?? word;
}

const isChat = (lines: readonly Line[]): boolean =>
  ["system", "user"].every((role) => lines.some((line) => roleOf(line) === role));
const isHeading = (line: Line): boolean => line[3] !== undefined && line[0].includes("#");
const textAfter = ({ input, index, 0: line }: Line): string => input.slice(index + line.length);
/** An indented key below it makes it a sample of YAML. */
const isYaml = (line: Line): boolean => /^\n +[\w-]+:/.test(textAfter(line).slice(0, 60));

/** `# System` is a fair heading for any document, unless a question stands under `# User`, or a variable after it. */
function isDocument(lines: readonly Line[], lastVariable: number): boolean {
  const asks = (line: Line): boolean =>
    line.index < lastVariable || (isHeading(line) && !/^\s*#+ /.test(textAfter(line)));
  return isHeading(lines[0] as Line) && !lines.some((line) => roleOf(line) === "user" && asks(line));
}

/** Claude's old text format: a paragraph that starts with `Human:`, and `Assistant:` in the last line. */
function isHumanFormat(lines: readonly Line[], opens: boolean): boolean {
  const [first, last] = [lines[0], lines.at(-1)] as [Line, Line];
  if (!first[0].startsWith("Human:")) return false;
  if (first === last) return opens;
  const startsParagraph = opens || first.input.endsWith("\n\n", first.index);
  return startsParagraph && last[0].startsWith("Assistant:") && textAfter(last).trim() === "";
}

/** The first role line, unless they are those of a transcript or the labels of a form. */
function firstRoleLine(prose: string, lastVariable: number): Line | undefined {
  const all = [...prose.matchAll(LINE)];
  const [first] = all;
  if (!first) return undefined;
  const role = roleOf(first);
  const bare = all.filter((line) => line[2]?.trim() === "");
  const opens = prose.slice(0, first.index).replaceAll(HIDDEN, "").trim() === "";
  if (opens && role === "system" && isChat(all) && !isDocument(all, lastVariable)) return first;
  if (opens && bare[0] === first && (role === "system" || bare.length > 1 || first[1] === role)) return first;
  if (isChat(bare) && !bare.every(isYaml)) return bare[0];
  return isHumanFormat(all, opens) ? first : undefined;
}

/** Another tool's role lines, which leave the whole prompt one user message. */
export function* foreignRoles({ compiled }: Linked): Warnings {
  const { source, syntax } = compiled;
  // Beside our own markers, they are quoted on purpose.
  if (!syntax || syntax.markers.length > 0 || !SIGN.test(source.text.toLowerCase())) return;
  if (source.text.search(LINE) < 0 && !TOKEN.test(source.text)) return;
  const prose = withoutCode(plainText(compiled));
  const lastVariable = syntax.names.reduce((last, { offset }) => Math.max(last, offset), -1);
  const line = TOKEN.exec(prose) ?? firstRoleLine(prose, lastVariable);
  if (!line) return;
  const role = /<sys/i.test(line[0]) ? "system" : roleOf(line);
  yield {
    code: "PROMPT_FOREIGN_ROLE",
    problem: "This role line is sent as text, and starts no message.",
    at: locate(source, line.index),
    remedy: `Write <|${role}|> on a line of its own, and likewise for the other roles. If it is meant as text, put it between {% raw %} and {% endraw %}.`,
  };
}
