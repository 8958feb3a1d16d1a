import type { IncomingMessage } from "node:http";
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
  type Test,
  tableOf,
} from "../../shared/options.js";
import { isTable } from "../../shared/values.js";
import {
  type CasesRequest,
  type Drafts,
  type FormValues,
  type KeepRequest,
  type PreviewRequest,
  type RunRequest,
  type SaveRequest,
  SDKS,
  type Side,
} from "./protocol.js";

const LARGEST_BODY = 16 * 1024 * 1024;

/** Any port, so that one forwarded by SSH or an editor works. A name is what DNS rebinding cannot fake. */
const OWN_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d{1,5})?$/i;

/** A request that gets an error status, and why. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Refuses what another site has made a browser send. Following a link to the page itself is harmless. */
export function checkSender({ headers }: IncomingMessage, isPage: boolean): void {
  const { host = "", origin, "sec-fetch-site": site = "none" } = headers;
  if (!OWN_HOST.test(host)) throw new HttpError(403, "The studio answers only as 127.0.0.1 or localhost.");
  const isOwnOrigin = origin === undefined || origin === `http://${host.toLowerCase()}`;
  if (!isOwnOrigin || !(isPage || site === "none" || site === "same-origin"))
    throw new HttpError(403, "The studio answers only its own page.");
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  // No form can send this type, and no other site's script without asking first.
  if (request.headers["content-type"] !== "application/json")
    throw new HttpError(415, "Send application/json.");
  const chunks: Buffer[] = [];
  let size = 0;
  // Read to its end in any case, since a browser that is cut off shows no reason.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= LARGEST_BODY) chunks.push(chunk);
  }
  if (size > LARGEST_BODY)
    throw new HttpError(413, "The variables and unsaved files are larger than 16 MiB. Shorten them.");
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new HttpError(400, "The request is not JSON.");
  }
}

/** The fields of a request's body that have a rule. */
export async function readBody<Body>(request: IncomingMessage, rules: Rules<Body>): Promise<Body> {
  const body = await readJson(request);
  const fields = isTable(body)
    ? Object.fromEntries(Object.entries(body).filter(([key]) => Object.hasOwn(rules, key)))
    : body;
  try {
    checkOptions("this request", fields, rules);
  } catch (error) {
    throw new HttpError(400, messageOf(error));
  }
  return fields as Body;
}

export type Rules<Body> = Record<keyof Body & string, Rule>;

const NEEDED: Rule = [isString, "text", "required"];
const OPTIONAL: Rule = [isString, "text"];

/** A test for an object inside a body. */
function fits(rules: OptionRules): Test {
  return (value) => {
    checkOptions("this request", value, rules);
    return true;
  };
}

const SIDE: Rules<Side> = { env: NEEDED, variant: OPTIONAL, ref: OPTIONAL, isSaved: BOOLEAN };
const FORM: Rules<FormValues> = { values: TABLE, extra: TABLE, useSamples: ANYTHING };

export const PROBLEMS: Rules<{ drafts?: Drafts }> = { drafts: [tableOf(isString), "texts by file"] };
export const CASES: Rules<CasesRequest> = { ...PROBLEMS, name: NEEDED };
export const OPEN: Rules<{ file: string }> = { file: NEEDED };
export const SAVE: Rules<SaveRequest> = { ...OPEN, text: NEEDED, revision: NEEDED, asUtf8: BOOLEAN };

export const PREVIEW: Rules<PreviewRequest> = {
  ...CASES,
  ...SIDE,
  ...FORM,
  sdk: [(value) => Object.keys(SDKS).includes(value as string), Object.keys(SDKS).join(" or ")],
};

export const KEEP: Rules<KeepRequest> = {
  ...PREVIEW,
  title: [isText, "the case's name", "required"],
  assert: [listOf(isText), "a list of assertions", "required"],
  isPinned: BOOLEAN,
  revision: OPTIONAL,
};

export const RUN: Rules<RunRequest> = {
  ...CASES,
  sides: [listOf(fits(SIDE)), "a list of sides", "required"],
  jobs: [
    listOf(fits({ side: [Number.isInteger, "an index", "required"], case: OPTIONAL })),
    "a list of jobs",
    "required",
  ],
  form: [fits(FORM), "the form's values"],
};
