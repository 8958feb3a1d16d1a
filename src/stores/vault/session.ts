import { setTimeout as sleep } from "node:timers/promises";
import { masker } from "../../runtime/secrets.js";
import { messageOf, SourceError } from "../../shared/errors.js";
import { parseJsonTable } from "../../shared/parse-json.js";
import { kindOf, type Table } from "../../shared/values.js";
import { isHeaderText, type VaultSourceOptions } from "./options.js";

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MOST_REDIRECTS = 3;
const LONGEST_REASON = 300;

/** Where the server is, and how to talk to it. */
export interface Server extends Pick<VaultSourceOptions, "token" | "namespace"> {
  /** The source's name. */
  readonly name: string;
  /** Ends with `/v1/`. */
  readonly api: string;
  /** The origins that may see the token. */
  readonly origins: ReadonlySet<string>;
  /** The longest `Retry-After` that is waited for, in milliseconds. */
  readonly longestWait: number;
}

export interface Answer {
  readonly status: number;
  /** Undefined when it is no JSON object. */
  readonly body: Table | undefined;
  /** What Vault said in `errors` and `warnings`, fit to be shown. */
  readonly reason: string;
}

export interface Session {
  readonly name: string;
  readonly hasToken: boolean;
  get(path: string): Promise<Answer>;
}

function codeOf(error: unknown): string | undefined {
  const { code } = (error ?? {}) as { code?: unknown };
  return typeof code === "string" ? code : undefined;
}

async function tokenOf({ name, token }: Server): Promise<string | undefined> {
  if (typeof token !== "function") return token?.trim();
  let given: unknown;
  try {
    given = await token();
  } catch (error) {
    const kind = codeOf(error) ?? (error instanceof Error ? error.name : kindOf(error));
    throw new SourceError(name, `Its token function failed (${kind}).`, {
      remedy: "Log the error inside that function. It is left out here, as it may hold a credential.",
    });
  }
  if (isHeaderText(given)) return given.trim();
  throw new SourceError(name, `Its token function gave ${kindOf(given)}, and no token.`, {
    remedy: "Have it return the token alone, as text.",
  });
}

function reasonIn(body: Table | undefined, token: string | undefined): string {
  const said = [body?.errors, body?.warnings].flat().filter((line) => typeof line === "string");
  if (said.length === 0) return "";
  const masked = masker(token === undefined ? [] : [token])(said.join("; "));
  return masked.replace(/\s+/g, " ").trim().slice(0, LONGEST_REASON);
}

function redirected({ name, origins }: Server, from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to && origins.has(to.origin)) return new URL(to.origin + to.pathname + to.search);
  throw new SourceError(name, `It redirects to ${to?.origin ?? "no valid address"}, which gets no token.`, {
    remedy: 'If that is a node of this cluster, add it to "nodes".',
  });
}

/** Starts one read of the server, with one token for all its requests. */
export async function openSession(server: Server, signal: AbortSignal): Promise<Session> {
  const { name, api, namespace, longestWait } = server;
  const token = await tokenOf(server);
  const headers = {
    // A Vault Proxy may be set to refuse requests without this.
    "X-Vault-Request": "true",
    ...(token !== undefined && { "X-Vault-Token": token }),
    ...(namespace !== undefined && { "X-Vault-Namespace": namespace }),
  };

  async function request(url: URL): Promise<{ response: Response; text: string }> {
    try {
      // On a redirect to another origin, fetch drops Authorization but would pass X-Vault-Token on.
      const response = await fetch(url, { headers, signal, redirect: "manual" });
      return { response, text: await response.text() };
    } catch (error) {
      // It is not kept as a cause: an error of the HTTP parser holds the bytes that it was given.
      const cause = (error as Partial<Error> | undefined)?.cause ?? error;
      throw new SourceError(name, `${url.origin} could not be read (${codeOf(cause) ?? messageOf(cause)}).`, {
        remedy: "Check that it is up and can be reached. For a private CA, set NODE_EXTRA_CA_CERTS.",
      });
    }
  }

  async function follow(url: URL, redirects = 0): ReturnType<typeof request> {
    const result = await request(url);
    const location = REDIRECTS.has(result.response.status) ? result.response.headers.get("location") : null;
    if (location === null) return result;
    if (redirects < MOST_REDIRECTS) return follow(redirected(server, url, location), redirects + 1);
    throw new SourceError(name, `It redirects more than ${MOST_REDIRECTS} times.`, {
      remedy: "Check that the cluster has an active node, and that each node's api_addr is its own.",
    });
  }

  async function get(path: string): Promise<Answer> {
    const url = new URL(api + path.split("/").map(encodeURIComponent).join("/"));
    let { response, text } = await follow(url);
    const wait = Number(response.headers.get("retry-after") ?? Number.NaN) * 1000;
    if (response.status === 429 && wait >= 0 && wait <= longestWait) {
      await sleep(wait, undefined, { signal });
      ({ response, text } = await follow(url));
    }
    const body = parseJsonTable(text);
    return { status: response.status, body, reason: reasonIn(body, token) };
  }

  return { name, hasToken: token !== undefined, get };
}
