import type { SourceError } from "../../shared/errors.js";
import { isTable, type Table } from "../../shared/values.js";
import type { Answer, VaultClient } from "./client.js";

const NEEDS_VERSION_2 =
  'Set "mount" to a KV version 2 engine, or run `vault kv enable-versioning` on this one.';
const CHECK_URL = 'Check that "url" is the address of Vault.';

const tableAt = (table: Table | undefined, key: string): Table | undefined =>
  isTable(table?.[key]) ? table[key] : undefined;

const isTokenInvalid = ({ reason }: Answer): boolean => reason.includes("invalid token");

/**
 * Throws if the mount is no KV version 2 engine, and gives false if Vault does not tell. Its own CLI asks this too,
 * which any policy on the mount allows.
 */
async function checkEngine(client: VaultClient, mount: string): Promise<boolean> {
  const answer = await client.get(`sys/internal/ui/mounts/${mount}`).catch(() => undefined);
  const engine = answer?.status === 200 ? tableAt(answer.body, "data") : undefined;
  if (!engine || tableAt(engine, "options")?.version === "2") return engine !== undefined;
  const kind = engine.type === "kv" || engine.type === "generic" ? "a KV version 1 engine" : "no KV engine";
  throw client.reading.error(`The mount "${mount}" is ${kind}.`, NEEDS_VERSION_2);
}

function remedyFor(answer: Answer, hasToken: boolean, apiPath: string): string {
  const { status, body } = answer;
  if (status === 429) return "A rate limit was reached. Poll less often, or raise the quota.";
  if (status === 503) return "Unseal Vault if it is sealed, and check that it has an active node.";
  if (status >= 500 || status === 412) return "If this lasts, see the server's log.";
  if (body === undefined) return CHECK_URL;
  if (status === 404) return 'Check "mount" and "namespace": no KV version 2 engine is mounted just there.';
  if (status !== 403) return "Check the options, and see the server's log.";
  if (isTokenInvalid(answer))
    return "The token has expired, is revoked, or is another server's. Get a new one.";
  return hasToken
    ? `Check that the token is still valid, that its policy allows "read" on ${apiPath}, and "mount" and "namespace".`
    : 'No token was sent. Set "token".';
}

/** The latest version of a secret, or undefined when there is none. `path` starts with the mount. */
export async function readSecret(
  client: VaultClient,
  mount: string,
  path: string,
): Promise<Table | undefined> {
  const { error } = client.reading;
  const apiPath = `${mount}/data${path.slice(mount.length)}`;
  const answer = await client.get(apiPath);
  const { status, body, reason } = answer;
  const outer = tableAt(body, "data");
  const [data, metadata] = [tableAt(outer, "data"), tableAt(outer, "metadata")];
  const isVersioned = typeof metadata?.version === "number";
  if (status === 200 && data && isVersioned) return data;
  // A wrong mount is a 404 too, but one that gives a reason.
  if (status === 404 && Array.isArray(body?.errors) && reason === "") return undefined;

  if (status === 404 && isVersioned) {
    // To take this for an empty secret would hand the environment the default one's credentials.
    const fate = metadata.destroyed === true ? "destroyed" : "deleted";
    throw error(
      `The latest version of ${path} has been ${fate}.`,
      "Write a new version, or run `vault kv rollback`. To do without it, run `vault kv metadata delete`.",
    );
  }
  if (status === 200)
    throw error(
      `The answer for ${apiPath} is not that of a KV version 2 engine.`,
      outer ? NEEDS_VERSION_2 : CHECK_URL,
    );
  // A policy for another kind of engine has no "data/" in it, and to allow that path would not help.
  if (status === 403 && !isTokenInvalid(answer)) await checkEngine(client, mount);
  const remedy = remedyFor(answer, client.token !== undefined, apiPath);
  throw error(`${apiPath} could not be read (HTTP ${status}${reason && `: ${reason}`}).`, remedy);
}

/** Says why no path has a secret. An engine of another kind answers just as an empty one does. */
export async function nothingFound(client: VaultClient, mount: string, paths: string): Promise<SourceError> {
  const hint = (await checkEngine(client, mount)) ? "" : " The mount must be KV version 2.";
  const remedy = `Write one there, or check "path", which holds neither the mount nor "data/".${hint}`;
  return client.reading.error(`There is no secret at ${paths}.`, remedy);
}
