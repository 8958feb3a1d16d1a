import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { sha256 } from "../../shared/hash.js";

const LARGEST_BODY = 16 * 1024 * 1024;

/** Any port, so that one forwarded by SSH or an editor works. A name is what DNS rebinding cannot fake. */
const OWN_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d{1,5})?$/i;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "style-src 'self'",
].join("; ");

/** A request that gets an error status, and why. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Writes the headers. `styleNonce` lets in the style elements that have it. */
export function begin(response: ServerResponse, type: string, status = 200, styleNonce = ""): ServerResponse {
  return response.writeHead(status, {
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Content-Security-Policy": styleNonce ? `${POLICY} 'nonce-${styleNonce}'` : POLICY,
    "Content-Type": `${type}; charset=utf-8`,
  });
}

/** Refuses what another site has made a browser send. Following a link to the page itself is harmless. */
export function checkSender({ headers }: IncomingMessage, isPage: boolean): void {
  const { host = "", origin, "sec-fetch-site": site = "none" } = headers;
  if (!OWN_HOST.test(host)) throw new HttpError(403, "The studio answers only as 127.0.0.1 or localhost.");
  const isOwnOrigin = origin === undefined || origin === `http://${host.toLowerCase()}`;
  if (!isOwnOrigin || !(isPage || site === "none" || site === "same-origin"))
    throw new HttpError(403, "The studio answers only its own page.");
}

export function hasToken({ headers: { authorization = "" } }: IncomingMessage, token: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(authorization)), Buffer.from(sha256(`Bearer ${token}`)));
}

export async function readJson(request: IncomingMessage): Promise<unknown> {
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
