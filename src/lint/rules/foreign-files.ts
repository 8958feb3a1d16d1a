import type { Document } from "../../load/documents.js";
import { hasTemplate } from "../../shared/keys.js";
import { isTable } from "../../shared/values.js";
import type { Warnings } from "../rule.js";

const FOREIGN =
  /\.(?:prompty?|promptl|poml|baml|hbs|handlebars|mustache|liquid|ejs|twig|tmpl|tpl|nunjucks|md[xc]|markdown)$/i;

/** GitHub's `*.prompt.yml`, and any list of messages with a model or a tag, is read, but as data. */
function isMessageList(document: Document): boolean {
  if (document.kind !== "settings" || document.role !== "settings or data") return false;
  const { data, stem } = document;
  if (!isTable(data) || !Array.isArray(data.messages) || hasTemplate(data)) return false;
  const hasTag = (message: unknown): boolean => isTable(message) && /\{\{/.test(String(message.content));
  return /\.prompt$/i.test(stem) || "model" in data || data.messages.some(hasTag);
}

/** One warning for all the prompt files of other tools. */
export function* foreignFiles(documents: readonly Document[], unread: readonly string[]): Warnings {
  const [file, ...others] = new Set([
    ...unread.filter((path) => FOREIGN.test(path)),
    ...documents.filter(isMessageList).map(({ source }) => source),
  ]);
  if (file === undefined) return;
  const more = others.length > 3 ? ` and ${others.length - 3} more` : "";
  const also = others.length > 0 ? ` The same goes for ${others.slice(0, 3).join(", ")}${more}.` : "";
  yield {
    code: "PROMPT_FOREIGN_FILE",
    problem: `This file is in another tool's format, so it is no prompt here.${also}`,
    at: { file },
    remedy:
      'Convert it with "promptconf import", save it as .md with Jinja tags, or list it in the option "ignore".',
  };
}
