import { ConfigValueError, ResponseError } from "../../shared/errors.js";
import { fitsType } from "../../shared/json-schema.js";
import { canonicalJson, isTable, isThenable, kindOf } from "../../shared/values.js";
import { withoutAbsentNulls } from "./absent-nulls.js";
import { type Candidate, findJson } from "./find-json.js";
import { describeIssues, type Schema } from "./schema.js";
import type { StandardResult } from "./standard.js";

/** Checks recurse, and a model that is stuck can write brackets for as long as it may. */
const DEEPEST = 200;

function isTooDeep(value: unknown, depth = 0): boolean {
  if (!Array.isArray(value) && !isTable(value)) return false;
  return depth === DEEPEST || Object.values(value).some((item) => isTooDeep(item, depth + 1));
}

function checkNow(schema: Schema, value: unknown): StandardResult<unknown> {
  if (isTooDeep(value)) return { issues: [{ message: `It is nested more than ${DEEPEST} deep.` }] };
  // Before the check, not after it fails: a schema that coerces would read null as 0.
  const result = schema.check(withoutAbsentNulls(value, schema.jsonSchema));
  if (!isThenable(result)) return result;
  result.then(undefined, () => undefined);
  // zod also gives a promise when a synchronous check throws.
  throw new ConfigValueError(`${schema.label} checks asynchronously, or one of its checks threw.`, {
    remedy:
      "parse() is synchronous: run asynchronous checks on its result. A transform should report an issue, not throw.",
  });
}

/** A schema of optional fields would accept an SDK's whole response, or bytes, and give an empty answer. */
export function isEnvelope(reply: unknown, { jsonSchema }: Pick<Schema, "jsonSchema">): boolean {
  if (typeof reply !== "object" || reply === null || Array.isArray(reply)) return false;
  if (!isTable(reply)) return true;
  const { properties, additionalProperties, patternProperties } = jsonSchema ?? {};
  if (!isTable(properties) || additionalProperties || patternProperties) return false;
  const keys = Object.keys(reply);
  return keys.length > 0 && !keys.some((key) => Object.hasOwn(properties, key));
}

/** A list of plain values in a sentence is no answer where the schema takes no list, however long it is. */
function withoutAsides(found: Candidate[], { jsonSchema = {} }: Schema): Candidate[] {
  const isAside = ({ value, isFenced }: Candidate): boolean =>
    !isFenced &&
    Array.isArray(value) &&
    !value.some((item) => Object(item) === item) &&
    !fitsType(value, jsonSchema);
  return found.every(isAside) ? found : found.filter((candidate) => !isAside(candidate));
}

/** An ID that loses its last digits would name something else. */
function refuseRounded(json: string): void {
  const digits = (number: string): string => number.replace(/e.*|\D/g, "").replace(/0+$/, "");
  const isRounded = (token: string): boolean =>
    Math.abs(Number(token)) === Infinity ||
    (/^-?\d{16,}$/.test(token) && digits(token) !== digits(String(Number(token))));
  if (!/\d{16}|e\+?\d{3}/i.test(json)) return;
  // Without its escapes, a string of any length is matched with no backtracking.
  const tokens = json.replace(/\\./g, "").match(/"[^"]*"|[\d.e+-]+/gi);
  const rounded = tokens?.find(isRounded);
  if (!rounded) return;
  const problem = `The reply holds a number that is too long for JavaScript: ${rounded.slice(0, 40)}.`;
  throw new ResponseError(problem, [], { remedy: "Make that field a string in the response schema." });
}

/** The one value in a model's reply that fits the schema. `reply` is its text, or a value that an SDK has parsed. */
export function parseReply(reply: unknown, schema: Schema): unknown {
  if (reply === null || reply === undefined || isThenable(reply)) {
    throw new ResponseError(`The reply is ${isThenable(reply) ? "a promise" : kindOf(reply)}.`, [], {
      remedy: "Pass the text of the model's answer. A refusal or a tool call has none.",
    });
  }
  const found = typeof reply === "string" ? findJson(reply) : [{ value: reply, isFenced: true, json: "" }];
  const candidates = withoutAsides(found, schema)
    .sort((a, b) => Number(b.isFenced) - Number(a.isFenced) || b.json.length - a.json.length)
    .map(({ value, json }) => ({ value, json, result: checkNow(schema, value) }));
  const [longest] = candidates;
  if (!longest) {
    throw new ResponseError("The reply holds no JSON.", [], {
      remedy:
        "Ask for JSON in the prompt, for example with {{ response_schema }}, or have the provider enforce it.",
    });
  }
  // A short aside that happens to fit, such as `[1]` or `{}`, must not stand in for an answer that does not.
  const { result, value, json } = longest;
  refuseRounded(json);
  if (result.issues)
    throw new ResponseError("The reply does not fit the response schema:", describeIssues(result.issues));
  if (isEnvelope(reply, schema)) {
    const problem = `The reply is ${kindOf(reply)} that does not seem to be the model's answer.`;
    const remedy = "Pass the text of the answer, not the SDK's response or its bytes.";
    throw new ResponseError(problem, [], { remedy });
  }
  const isRival = (other: (typeof candidates)[number]): boolean =>
    !other.result.issues && canonicalJson(other.value) !== canonicalJson(value);
  if (candidates.some(isRival)) {
    throw new ResponseError("The reply holds several different values that fit the response schema.", [], {
      remedy: "Ask for one JSON value and nothing else.",
    });
  }
  return result.value;
}
