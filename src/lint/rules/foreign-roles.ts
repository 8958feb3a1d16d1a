import type { Linked } from "../../runtime/linked.js";
import { locate } from "../../runtime/template/place.js";
import type { Warnings } from "../rule.js";
import { HIDDEN, plainText, withoutCode } from "../text.js";

const ROLE = "(system|developer|user|human|assistant|ai|model)";
/** ChatML, Llama, Gemma and Semantic Kernel, where a turn follows. */
const TOKEN = new RegExp(
  String.raw`^[ \t]*(?:<s>|<\|begin_of_text\|>)?(?:(?:<\|im_start\|>|<\|start_header_id\|>|<start_of_turn>|<message role=["'])${ROLE}|\[INST\]|<<SYS>>|<system>(?=[^]{0,4000}<\/system>\s*<user>))(?=\s*\S)`,
  "im",
);
/** `system:`, `# user:`, `## System`, `[user]`, `<system>`, and `User: Hi` with the text after it. */
const LINE = new RegExp(
  String.raw`^[ \t]*(?:(?:#{1,4} ?|\*\*)?${ROLE}(?:\*\*)?:(?:\*\*)?(.*)|(?:#{1,4} |[[<])${ROLE}[\]>]?[ \t]*)$`,
  "gim",
);
const OURS: Readonly<Record<string, string>> = { human: "user", ai: "assistant", model: "assistant" };

const roleOf = (word = "user"): string => OURS[word.toLowerCase()] ?? word.toLowerCase();

/** The first role line, unless they are those of a transcript or the labels of a form. */
function firstRoleLine(prose: string): RegExpExecArray | undefined {
  const all = [...prose.matchAll(LINE)];
  const [first] = all;
  if (!first) return undefined;
  const roles = (lines: typeof all): string[] => lines.map((line) => roleOf(line[1] ?? line[3]));
  const isChat = (lines: typeof all): boolean =>
    ["system", "user"].every((role) => roles(lines).includes(role));
  const bare = all.filter((line) => line[2]?.trim() === "");
  const opens = prose.slice(0, first.index).replaceAll(HIDDEN, "").trim() === "";
  const isSystem = roles(all)[0] === "system";
  if (opens && isSystem && isChat(all)) return first;
  if (opens && bare[0] === first && (isSystem || bare.length > 1 || first[1] === roles(all)[0])) return first;
  // An indented key below it makes it a sample of YAML.
  const isYaml = ({ index, 0: line }: RegExpExecArray): boolean =>
    /^\n +[\w-]+:/.test(prose.slice(index + line.length, index + line.length + 60));
  return isChat(bare) && !bare.every(isYaml) ? bare[0] : undefined;
}

/** Another tool's role lines, which leave the whole prompt one user message. */
export function* foreignRoles({ compiled }: Linked): Warnings {
  const { source, syntax } = compiled;
  // Beside our own markers, they are quoted on purpose.
  if (!syntax || syntax.markers.length > 0 || (source.text.search(LINE) < 0 && !TOKEN.test(source.text)))
    return;
  const prose = withoutCode(plainText(compiled));
  const line = TOKEN.exec(prose) ?? firstRoleLine(prose);
  if (!line) return;
  const role = /<sys/i.test(line[0]) ? "system" : roleOf(line[1] ?? line[3]);
  yield {
    code: "PROMPT_FOREIGN_ROLE",
    problem: "This role line is sent as text, and starts no message.",
    at: locate(source, line.index),
    remedy: `Write <|${role}|> on a line of its own, and likewise for the other roles. If it is meant as text, put it between {% raw %} and {% endraw %}.`,
  };
}
