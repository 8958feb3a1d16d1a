import { didYouMean } from "../shared/suggest.js";
import { isTable, kindOf } from "../shared/values.js";
import { Refusal } from "./refusal.js";

/** What every request builder takes. Keys match in any spelling, and need not be in the config. */
export interface RequestOptions {
  /** Config keys to leave out, such as the app's own. `"response_schema"` leaves out the schema. */
  readonly omit?: readonly string[];
  /** Config keys to put in the request with no mapping, under the name given here. */
  readonly passThrough?: readonly string[];
  /** With `false`, the response schema is sent as written, not in the provider's strict form. Default: true. */
  readonly strict?: boolean;
}

const isNames = (value: unknown): boolean =>
  Array.isArray(value) && value.every((name) => typeof name === "string");

export function checkOptions(options: unknown, ownOptions: readonly string[] = []): void {
  const known = ["omit", "passThrough", "strict", ...ownOptions];
  const listed = `The options are ${known.join(", ")}.`;
  if (!isTable(options)) throw new Refusal(`its options are ${kindOf(options)}, not a table`, listed);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Refusal(`there is no option "${unknown}"`, didYouMean(unknown, known, listed));
  const { omit = [], passThrough = [], strict = true } = options;
  if (!isNames(omit) || !isNames(passThrough))
    throw new Refusal("omit and passThrough must be lists of config keys", 'Write { omit: ["my_key"] }.');
  if (typeof strict !== "boolean") throw new Refusal(`strict is ${kindOf(strict)}`, "Give true or false.");
}
