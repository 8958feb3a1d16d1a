import { asList, asTable } from "../../../shared/json-schema.js";
import { parseJson } from "../../../shared/parse-json.js";
import { isTable, type Table } from "../../../shared/values.js";
import { dataOf, type Field } from "../field.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Source } from "../source.js";
import { quote } from "../templates/pieces.js";
import { fromPlaceholders } from "../templates/placeholders.js";
import { fromMessages, type Translate } from "./messages.js";

const PLACEHOLDER = /\{\{([\p{L}\p{N}_.-]+)\}\}/gu;
/** In the order that GitHub tries them. All but the first ignore case. */
const TESTS: Readonly<Record<string, (text: string) => string>> = {
  equals: (text) => `reply == ${quote(text)}`,
  contains: (text) => `${quote(text.toLowerCase())} in reply.lower()`,
  startsWith: (text) => `reply.lower().startswith(${quote(text.toLowerCase())})`,
  endsWith: (text) => `reply.lower().endswith(${quote(text.toLowerCase())})`,
};

const translate: Translate = (from) => {
  if (/\{\{ +[\w.-]+ *\}\}/.test(from.text))
    from.lose(
      "GitHub's command does not fill a {{ name }} with spaces in it, so it stays text.",
      "If it is a variable, take it out of {% raw %}.",
    );
  return fromPlaceholders(from, PLACEHOLDER);
};

/** An evaluator as an assertion for a row of test data, if it can be one. */
function assertionOf(evaluator: Field): ((row: Table) => string) | [] {
  const { name, string } = asTable(evaluator.value);
  for (const [key, test] of Object.entries(TESTS)) {
    const expected = asTable(string)[key] ?? "";
    if (expected === "") continue;
    return (row) =>
      test(
        String(expected).replace(PLACEHOLDER, (whole, name) =>
          Object.hasOwn(row, name) ? String(row[name]) : whole,
        ),
      );
  }
  const remedy = "Write a prompt that judges the reply, and name it in the cases.";
  evaluator.lose(`The evaluator "${name}" is no test of a string, so it is left out.`, remedy);
  return [];
}

function casesOf(testData: Field, evaluators: Field): NonNullable<Draft["cases"]> {
  const rows = testData.items().map(({ value }) => asTable(value));
  const assertions = evaluators.items().flatMap(assertionOf);
  if (assertions.length > 0 && rows.length > 0)
    evaluators.note("Its cases test the model's reply.", "Run promptconf test --record once.");
  else if (assertions.length > 0) {
    const problem = "With no test data there is no case, so the evaluators are kept as a comment.";
    evaluators.note(problem, "Write a case for them.");
  }
  return rows.map((row, index) => ({
    name: `case ${index + 1}`,
    variables: row,
    ...(assertions.length > 0 && { assert: assertions.map((assertion) => assertion(row)) }),
  }));
}

function replySchemaOf(field: Field): Table {
  const { value } = field;
  const parsed = typeof value === "string" ? parseJson(value) : isTable(value) ? value : undefined;
  if (parsed === undefined) throw field.mustBe("valid JSON");
  const schema = field.with(parsed).get("schema");
  if (!isTable(schema.value)) throw schema.mustBe("a JSON Schema");
  return schema.value;
}

function read(source: Source): Draft {
  const data = dataOf(source);
  const { description, model, modelParameters, responseFormat, jsonSchema, ...others } = data.table();
  const { messages, testData, evaluators, ...remarks } = others;
  const body = fromMessages(data.get("messages"), translate);
  const cases = casesOf(data.get("testData"), data.get("evaluators"));
  const hasSchema = responseFormat === "json_schema";
  return {
    body,
    description,
    config: {
      model,
      ...data.get("modelParameters").table(),
      ...(responseFormat === "json_object" && { responseFormat: { type: responseFormat } }),
    },
    responseSchema: hasSchema ? replySchemaOf(data.get("jsonSchema")) : undefined,
    remarks: {
      ...remarks,
      jsonSchema: hasSchema ? undefined : jsonSchema,
      evaluators: asList(evaluators).filter((evaluator) => cases.length === 0 || !asTable(evaluator).string),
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
