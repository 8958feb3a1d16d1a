import { isFromCode, type Written } from "../../resolve/written.js";
import { RESERVED_KEYS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import type { Warnings } from "../rule.js";

const TAG = /\{\{-? ?[A-Za-z_][\w.]{0,100} ?(?:\}\}|[-|[(])|\{%-? ?(?:if|for|include|set) /;
const AS_TEXT = 'If it is meant as text, put "@str " before it.';
const FOR_CONFIG = `Put "@jinja " before it: it then sees the shared variables, current_env and secrets. ${AS_TEXT}`;
const FOR_SCHEMA = `"@jinja" works in config values only: write the text itself. ${AS_TEXT}`;
const REMEDIES = new Map([
  [
    "variables",
    `"@jinja" works in config values only: move the text into the template, as in {% set name %}…{% endset %}. ${AS_TEXT}`,
  ],
  ["inputschema", FOR_SCHEMA],
  ["responseschema", FOR_SCHEMA],
]);

/** The paths of the texts that have a tag and no mark. A key such as `chat_template` says that tags are meant. */
function* tagged(value: unknown, path: readonly string[], key: string): Generator<readonly string[]> {
  if (/template/i.test(key)) return;
  if (typeof value === "string" && TAG.test(value) && !/^@(?:jinja|str|format) /.test(value))
    yield [...path, key];
  else if (Array.isArray(value) || isTable(value))
    for (const [inner, item] of Object.entries(value)) yield* tagged(item, [...path, key], inner);
}

/** Tags in config, a schema or a stored variable, none of which is rendered. */
export function* unrenderedTag({ settings, path, table }: Written, key: string): Warnings {
  const id = keyId(key);
  const remedy = RESERVED_KEYS.has(id) ? REMEDIES.get(id) : FOR_CONFIG;
  if (!remedy || settings.tier === "secret" || (id === "variables" && isFromCode(settings))) return;
  const [found] = tagged(table[key], path, key);
  if (!found) return;
  const problem = `The tag in "${found.slice(path.length).join(".")}" is not rendered, and stays in the value.`;
  yield { code: "PROMPT_UNRENDERED_TAG", problem, at: settings.locate(found), remedy };
}
