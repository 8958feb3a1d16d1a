import { setTimeout as sleep } from "node:timers/promises";
import { masker } from "../../runtime/secrets.js";
import { messageOf } from "../../shared/errors.js";
import { parseJsonTable } from "../../shared/parse-json.js";
import { kindOf, type Table } from "../../shared/values.js";
import type { Reading } from "../source.js";
import { isHeaderText, type VaultSourceOptions } from "./options.js";

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MOST_REDIRECTS = 3;
const LONGEST_REASON = 300;

interface Server {
  /** Ends with `/v1/`. */
  readonly api: string;
  /** The origins that may see the token. */
  readonly origins: readonly string[];
  readonly namespace: string | undefined;
}

export interface Answer {
  readonly status: number;
  /** Undefined when it is no JSON object. */
  readonly body: Table | undefined;
  /** What Vault said in `errors` and `warnings`, fit to be shown. */
  readonly reason: string;
}

function codeOf(error: unknown): string | undefined {
  const { code } = (error ?? {}) as { code?: unknown };
  return typeof code === "string" ? code : undefined;
}

export async function tokenOf(
  token: VaultSourceOptions["token"],
  reading: Reading,
): Promise<string | undefined> {
  if (typeof token !== "function") return token?.trim();
  let given: unknown;
  try {
    given = await token();
  } catch (error) {
    const kind = codeOf(error) ?? (error instanceof Error ? error.name : kindOf(error));
    const remedy = "Log the error inside that function. It is left out here, as it may hold a credential.";
    throw reading.error(`Its token function failed (${kind}).`, remedy);
  }
  if (isHeaderText(given)) return given.trim();
  const remedy = "Have it return the token alone, as text.";
  throw reading.error(`Its token function gave ${kindOf(given)}, and no token.`, remedy);
}

function reasonIn(body: Table | undefined, token: string | undefined): string {
  const said = [body?.errors, body?.warnings].flat().filter((line) => typeof line === "string");
  if (said.length === 0) return "";
  const masked = masker(token === undefined ? [] : [token])(said.join("; "));
  return masked.replace(/\s+/g, " ").trim().slice(0, LONGEST_REASON);
}

/** Makes the requests of one read, all with one token. */
export class VaultClient {
  constructor(
    readonly server: Server,
    readonly reading: Reading,
    readonly token: string | undefined,
  ) {}

  async #request(url: URL): Promise<{ response: Response; text: string }> {
    const { server, reading, token } = this;
    const headers = {
      // A Vault Proxy may be set to refuse requests without this.
      "X-Vault-Request": "true",
      ...(token !== undefined && { "X-Vault-Token": token }),
      ...(server.namespace !== undefined && { "X-Vault-Namespace": server.namespace }),
    };
    try {
      // On a redirect to another origin, fetch drops Authorization but would pass X-Vault-Token on.
      const response = await fetch(url, { headers, signal: reading.signal, redirect: "manual" });
      return { response, text: await response.text() };
    } catch (error) {
      // It is not kept as a cause: an error of the HTTP parser holds the bytes that it was given.
      const cause = (error as Partial<Error> | undefined)?.cause ?? error;
      const remedy = "Check that it is up and can be reached. For a private CA, set NODE_EXTRA_CA_CERTS.";
      throw reading.error(`${url.origin} could not be read (${codeOf(cause) ?? messageOf(cause)}).`, remedy);
    }
  }

  async #follow(url: URL, redirects = 0): Promise<{ response: Response; text: string }> {
    const result = await this.#request(url);
    const location = REDIRECTS.has(result.response.status) ? result.response.headers.get("location") : null;
    if (location === null) return result;
    if (redirects === MOST_REDIRECTS) {
      const remedy = "Check that the cluster has an active node, and that each node's api_addr is its own.";
      throw this.reading.error(`It redirects more than ${MOST_REDIRECTS} times.`, remedy);
    }
    const to = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (to && this.server.origins.includes(to.origin))
      return this.#follow(new URL(to.origin + to.pathname + to.search), redirects + 1);
    const remedy = 'If that is a node of this cluster, add it to "nodes".';
    throw this.reading.error(
      `It redirects to ${to?.origin ?? "no valid address"}, which gets no token.`,
      remedy,
    );
  }

  async get(path: string): Promise<Answer> {
    const { signal, timeout } = this.reading;
    const url = new URL(this.server.api + path.split("/").map(encodeURIComponent).join("/"));
    let { response, text } = await this.#follow(url);
    const wait = Number(response.headers.get("retry-after") ?? Number.NaN) * 1000;
    if (response.status === 429 && wait >= 0 && wait <= timeout / 2) {
      await sleep(wait, undefined, { signal });
      ({ response, text } = await this.#follow(url));
    }
    const body = parseJsonTable(text);
    return { status: response.status, body, reason: reasonIn(body, this.token) };
  }
}
