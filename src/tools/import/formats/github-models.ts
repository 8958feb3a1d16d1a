import { asTable } from "../../../shared/json-schema.js";
import { parseJson } from "../../../shared/parse-json.js";
import { isTable, type Table, withoutUndefined } from "../../../shared/values.js";
import { listAt, misfit, tableAt } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Source } from "../source.js";
import { quote } from "../templates/pieces.js";
import { fromMessages, fromPlaceholders, type Translate } from "./messages.js";

const PLACEHOLDER = /\{\{([\p{L}\p{N}_.-]+)\}\}/u;
/** In the order that GitHub tries them. All but the first ignore case. */
const TESTS: Readonly<Record<string, (text: string) => string>> = {
  equals: (text) => `reply == ${quote(text)}`,
  contains: (text) => `${quote(text.toLowerCase())} in reply.lower()`,
  startsWith: (text) => `reply.lower().startswith(${quote(text.toLowerCase())})`,
  endsWith: (text) => `reply.lower().endswith(${quote(text.toLowerCase())})`,
};

const translate: Translate = (from) => {
  if (/\{\{ +[\w.-]+ *\}\}/.test(from.text))
    from.source.lose(
      from.lineAt(1),
      "GitHub's command does not fill a {{ name }} with spaces in it, so it stays text.",
      "If it is a variable, take it out of {% raw %}.",
    );
  return fromPlaceholders(from, PLACEHOLDER);
};

function assertionsFor(source: Source, evaluators: readonly unknown[], row: Table): string[] {
  return evaluators.flatMap((evaluator, index) => {
    const { name, string } = asTable(evaluator);
    const [key, test] = Object.entries(TESTS).find(([key]) => (asTable(string)[key] ?? "") !== "") ?? [];
    if (key === undefined || !test) {
      source.lose(
        ["evaluators", `${index}`],
        `The evaluator "${name}" is no test of a string, so it is left out.`,
        "Write a prompt that judges the reply, and name it in the cases.",
      );
      return [];
    }
    const fill = (whole: string, variable: string): string =>
      Object.hasOwn(row, variable) ? String(row[variable]) : whole;
    return test(String(asTable(string)[key]).replace(new RegExp(PLACEHOLDER, "gu"), fill));
  });
}

function replySchemaOf(source: Source, written: unknown): Table {
  const parsed = typeof written === "string" ? parseJson(written) : isTable(written) ? written : undefined;
  if (parsed === undefined) throw misfit(source, ["jsonSchema"], "valid JSON", written);
  const { schema } = asTable(parsed);
  if (!isTable(schema)) throw misfit(source, ["jsonSchema", "schema"], "a JSON Schema", schema);
  return schema;
}

function read(source: Source): Draft {
  const data = tableAt(source, [], source.settings().data);
  const { description, model, modelParameters, responseFormat, jsonSchema, ...others } = data;
  const { messages, testData, evaluators: listed, ...remarks } = others;
  const evaluators = listAt(source, ["evaluators"], listed);
  const body = fromMessages(source, ["messages"], messages, translate);
  const rows = listAt(source, ["testData"], testData).map(asTable);
  if (rows.length === 0 && assertionsFor(source, evaluators, {}).length > 0)
    source.note(
      ["evaluators"],
      "With no test data there is no case, so the evaluators are kept as a comment.",
      "Write a case for them.",
    );
  const cases = rows.map((row, index) => {
    const assert = assertionsFor(source, evaluators, row);
    if (assert.length > 0)
      source.note(["evaluators"], "Its cases test the model's reply.", "Run promptconf test --record once.");
    return { name: `case ${index + 1}`, variables: row, ...(assert.length > 0 && { assert }) };
  });
  const format = responseFormat === "json_object" ? { type: responseFormat } : undefined;
  return {
    body,
    description,
    config: {
      model,
      ...tableAt(source, ["modelParameters"], modelParameters),
      ...withoutUndefined({ responseFormat: format }),
    },
    responseSchema: responseFormat === "json_schema" ? replySchemaOf(source, jsonSchema) : undefined,
    remarks: {
      ...remarks,
      jsonSchema: responseFormat === "json_schema" ? undefined : jsonSchema,
      evaluators: evaluators.filter((evaluator) => rows.length === 0 || !asTable(evaluator).string),
    },
    cases,
  };
}

export const GITHUB_MODELS: ImportFormat = {
  name: "github",
  extension: /(?:\.prompt)?\.ya?ml$/i,
  recognizes: ({ file, text }) =>
    /\.prompt\.ya?ml$/i.test(file) ||
    (/^messages:/m.test(text) && /^(?:modelParameters|testData|evaluators|responseFormat):/m.test(text)),
  read,
};
