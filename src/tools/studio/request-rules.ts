import { messageOf } from "../../shared/errors.js";
import {
  ANYTHING,
  BOOLEAN,
  checkOptions,
  isString,
  isText,
  listOf,
  type OptionRules,
  type Rule,
  TABLE,
  tableOf,
} from "../../shared/options.js";
import { isTable } from "../../shared/values.js";
import { HttpError } from "./http.js";
import { type Routes, SDKS } from "./protocol.js";

export type PostRoute = Exclude<keyof Routes, "catalog" | "commits">;
export type BodyOf<Route extends PostRoute> = NonNullable<Routes[Route][0]>;

/** A test for an object inside a body. */
function fits(rules: OptionRules): Rule[0] {
  return (value) => {
    checkOptions("this request", value, rules);
    return true;
  };
}

const NEEDED: Rule = [isString, "text", "required"];
const OPTIONAL: Rule = [isString, "text"];
const SIDE = { env: NEEDED, variant: OPTIONAL, ref: OPTIONAL, isSaved: BOOLEAN };
const JOB = { side: [Number.isInteger, "an index", "required"], case: OPTIONAL } as const;
const FORM = { values: TABLE, extra: TABLE, useSamples: ANYTHING };
const CASES = { drafts: [tableOf(isString), "texts by file"], name: NEEDED } as const;
const SDK: Rule = [(value) => Object.keys(SDKS).includes(value as string), Object.keys(SDKS).join(" or ")];
const PREVIEW = { ...CASES, ...SIDE, ...FORM, sdk: SDK };

const RULES: { [Route in PostRoute]: Record<keyof BodyOf<Route>, Rule> } = {
  problems: { drafts: CASES.drafts },
  preview: PREVIEW,
  cases: CASES,
  check: {
    ...CASES,
    sides: [listOf(fits(SIDE)), "a list of sides", "required"],
    jobs: [listOf(fits(JOB)), "a list of jobs", "required"],
    form: [fits(FORM), "the form's values"],
  },
  open: { file: NEEDED },
  save: { file: NEEDED, text: NEEDED, revision: NEEDED, asUtf8: BOOLEAN },
  keep: {
    ...PREVIEW,
    title: [isText, "the case's name", "required"],
    assert: [listOf(isText), "a list of assertions", "required"],
    isPinned: BOOLEAN,
    revision: OPTIONAL,
  },
};

/** The fields of a request's body that its route has a rule for. */
export function checkedBody<Route extends PostRoute>(route: Route, body: unknown): BodyOf<Route> {
  const rules = RULES[route];
  const fields = isTable(body)
    ? Object.fromEntries(Object.entries(body).filter(([key]) => Object.hasOwn(rules, key)))
    : body;
  try {
    checkOptions("this request", fields, rules);
  } catch (error) {
    throw new HttpError(400, messageOf(error));
  }
  return fields as BodyOf<Route>;
}
