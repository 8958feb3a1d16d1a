import type { IncomingMessage } from "node:http";
import { messageOf } from "../../shared/errors.js";
import { ANYTHING, checkOptions, isString, type Rule, TABLE, tableOf } from "../../shared/options.js";
import { isTable } from "../../shared/values.js";
import { type PreviewRequest, SDKS } from "./protocol.js";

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
export async function readBody<Body>(
  request: IncomingMessage,
  rules: Record<keyof Body & string, Rule>,
): Promise<Body> {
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

export const NEEDED: Rule = [isString, "text", "required"];
export const OPTIONAL: Rule = [isString, "text"];
export const DRAFTS: Rule = [tableOf(isString), "texts by file"];

export const PREVIEW: Record<keyof PreviewRequest, Rule> = {
  name: NEEDED,
  env: NEEDED,
  variant: OPTIONAL,
  ref: OPTIONAL,
  values: TABLE,
  extra: TABLE,
  useSamples: ANYTHING,
  drafts: DRAFTS,
  sdk: [(value) => Object.keys(SDKS).includes(value as string), Object.keys(SDKS).join(" or ")],
};
