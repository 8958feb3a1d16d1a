import type { Document } from "../../load/documents.js";
import { hasTemplate } from "../../shared/keys.js";
import { isTable } from "../../shared/values.js";
import type { Warnings } from "../rule.js";

const FOREIGN =
  /\.(?:prompty?|promptl|poml|baml|hbs|handlebars|mustache|liquid|ejs|twig|tmpl|tpl|nunjucks|md[xc]|markdown)$/i;

/** GitHub's `*.prompt.yml` is read, but as data. */
function isMessageList(document: Document): boolean {
  if (document.kind !== "settings" || !/\.prompt$/i.test(document.stem)) return false;
  return isTable(document.data) && Array.isArray(document.data.messages) && !hasTemplate(document.data);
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
    remedy: 'Save it as .md, with Jinja tags such as {{ name }}, or list it in the option "ignore".',
  };
}
