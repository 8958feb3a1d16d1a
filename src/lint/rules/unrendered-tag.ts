import { isFromCode, type RawTable } from "../../resolve/raw-table.js";
import { RESERVED_KEYS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import type { Warnings } from "../rule.js";
import { isDataFile, keyOf, type ScalarRule } from "../scalars.js";

const TAG = /\{\{-? ?[A-Za-z_][\w.]{0,100} ?(?:\}\}|[-|[(])|\{%-? ?(?:if|for|include|set) /;
const ENVIRONMENT_VARIABLE =
  /^(?:\$\{(?:env:)?[A-Z_]\w*(?::?-.*)?\}$|\$[A-Z][A-Z_\d]{2,}$|(?:\$\{)?process\.env\.\w)/;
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

const staysIn = (key: string): string => `The tag in "${key}" is not rendered, and stays in the value.`;

/** The paths of the texts that have a tag and no mark. A key such as `chat_template` says that tags are meant. */
function* tagged(value: unknown, path: readonly string[], key: string): Generator<readonly string[]> {
  if (/template/i.test(key)) return;
  if (typeof value === "string" && TAG.test(value) && !/^@(?:jinja|str|format) /.test(value))
    yield [...path, key];
  else if (Array.isArray(value) || isTable(value))
    for (const [inner, item] of Object.entries(value)) yield* tagged(item, [...path, key], inner);
}

/** Tags in config, a schema or a stored variable, none of which is rendered. */
export function* unrenderedTag({ settings, path, table }: RawTable, key: string): Warnings {
  const id = keyId(key);
  const remedy = RESERVED_KEYS.has(id) ? REMEDIES.get(id) : FOR_CONFIG;
  if (!remedy || settings.tier === "secret" || (id === "variables" && isFromCode(settings))) return;
  const value = table[key];
  if (
    remedy === FOR_CONFIG &&
    !isFromCode(settings) &&
    typeof value === "string" &&
    ENVIRONMENT_VARIABLE.test(value)
  ) {
    yield {
      code: "PROMPT_UNRENDERED_TAG",
      problem: `"${key}" is the text ${value}, since files do not expand environment variables.`,
      at: settings.locate([...path, key]),
      remedy: `Set a variable such as PROMPTS_OVERRIDES__${key.toUpperCase()}, or write "@jinja {{ secrets.NAME }}". ${AS_TEXT}`,
    };
  }
  const [found] = tagged(value, path, key);
  if (!found) return;
  const problem = staysIn(found.slice(path.length).join("."));
  yield { code: "PROMPT_UNRENDERED_TAG", problem, at: settings.locate(found), remedy };
}

/** The first tag in a data file. With a `$` before it, it is a workflow's. */
export const tagInData: ScalarRule = function* (scalars, file) {
  if (!isDataFile(file) || !TAG.test(file.text) || (isTable(file.data) && Array.isArray(file.data.messages)))
    return;
  const scalar = scalars.find(
    ({ typed, path }) =>
      TAG.test(typed) && !/\$\{\{|^@str /.test(typed) && !/template|example/i.test(path.join()),
  );
  if (!scalar) return;
  const remedy =
    "Move the text into a template, and include that. If it is meant as text, add # promptconf-silence PROMPT_UNRENDERED_TAG.";
  yield { code: "PROMPT_UNRENDERED_TAG", line: scalar.line, problem: staysIn(keyOf(scalar)), remedy };
};
