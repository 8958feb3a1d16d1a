import { asList, asTable } from "../../../shared/json-schema.js";
import { parseJson } from "../../../shared/parse-json.js";
import { isTable } from "../../../shared/values.js";
import type { Field } from "../field.js";

/** A class and its arguments, from `dumpd` and `toJSON`, or from the older `save`. */
export interface Node {
  readonly type: string;
  readonly args: Field;
  /** Whether the file shows that Python saved it. */
  readonly isPython: boolean;
}

const OLD_TYPES = new Map([
  ["prompt", "PromptTemplate"],
  ["few_shot", "FewShotPromptTemplate"],
  ["few_shot_with_templates", "FewShotPromptWithTemplates"],
]);
const REPR_TOKEN = /'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"|(\w+)([(=])|True|False|None|\)/gs;
const ESCAPE = /\\(?:x(..)|u(....)|U(.{8})|(.))/gs;
const IN_JSON: Readonly<Record<string, string>> = { True: "true", False: "false", None: "null", ")": "}}" };
const CONTROLS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte, short, long, plain) =>
    plain ? (CONTROLS[plain] ?? plain) : String.fromCodePoint(Number.parseInt(byte ?? short ?? long, 16)),
  );
}

/**
 * Python's `dumpd` keeps a few-shot prompt only as its `repr`, such as `Name(key='value')`. This gives the data that
 * it would have written for another class, or undefined if there is more in it than classes and plain values.
 */
function fromRepr(repr: string): unknown {
  const json = repr.replace(REPR_TOKEN, (token, single, double, name, sign) => {
    if (sign === "(") return `{"lc": 1, "id": ["${name}"], "kwargs": {`;
    if (sign === "=") return `"${name}":`;
    return IN_JSON[token] ?? JSON.stringify(unescaped(single ?? double));
  });
  return parseJson(json);
}

export function nodeAt(field: Field): Node {
  const data = asTable(field.value);
  const type = String(asList(data.id).at(-1));
  if (isTable(data.manifest)) return nodeAt(field.get("manifest"));
  if (data.type === "not_implemented") {
    const parsed = fromRepr(String(data.repr));
    if (parsed) return nodeAt(field.with(parsed));
    throw field.error(
      `LangChain has not saved what is in this ${type}.`,
      "Save it without functions or selectors: with prompt.save() in Python, or prompt.serialize() in JavaScript.",
    );
  }
  const isPython = "optional_variables" in data || ("lc" in data && "name" in data);
  if (data.lc !== undefined) return { type, args: field.get("kwargs"), isPython };
  const oldType = String(data._type ?? "prompt");
  return { type: OLD_TYPES.get(oldType) ?? oldType, args: field, isPython };
}
