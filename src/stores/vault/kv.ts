import { SourceError } from "../../shared/errors.js";
import { isTable, type Table } from "../../shared/values.js";
import type { Answer, Session } from "./session.js";

const NEEDS_VERSION_2 =
  'Set "mount" to a KV version 2 engine, or run `vault kv enable-versioning` on this one.';

const tableAt = (table: Table | undefined, key: string): Table | undefined =>
  isTable(table?.[key]) ? table[key] : undefined;

const isTokenInvalid = ({ reason }: Answer): boolean => reason.includes("invalid token");

/** Vault's own CLI asks this, which any policy on the mount allows. It only improves a message, so it may fail. */
async function engineAt(session: Session, mount: string): Promise<Table | undefined> {
  const answer = await session.get(`sys/internal/ui/mounts/${mount}`).catch(() => undefined);
  return answer?.status === 200 ? tableAt(answer.body, "data") : undefined;
}

function wrongEngine({ name }: Session, mount: string, engine: Table | undefined): SourceError | undefined {
  if (!engine || tableAt(engine, "options")?.version === "2") return undefined;
  const kind = engine.type === "kv" || engine.type === "generic" ? "a KV version 1 engine" : "no KV engine";
  return new SourceError(name, `The mount "${mount}" is ${kind}.`, { remedy: NEEDS_VERSION_2 });
}

function remedyFor(answer: Answer, { hasToken }: Session, apiPath: string): string {
  const { status, body } = answer;
  if (status === 429) return "A rate limit was reached. Poll less often, or raise the quota.";
  if (status === 503) return "Unseal Vault if it is sealed, and check that it has an active node.";
  if (status >= 500 || status === 412) return "If this lasts, see the server's log.";
  if (body === undefined) return 'Check that "url" is the address of Vault.';
  if (status === 404) return 'Check "mount" and "namespace": no KV version 2 engine is mounted just there.';
  if (status !== 403) return "Check the options, and see the server's log.";
  if (isTokenInvalid(answer))
    return "The token has expired, is revoked, or is another server's. Get a new one.";
  return hasToken
    ? `Check that the token is still valid, that its policy allows "read" on ${apiPath}, and "mount" and "namespace".`
    : 'No token was sent. Set "token".';
}

/** The latest version of a secret, or undefined when there is no secret at that path. */
export async function readSecret(session: Session, mount: string, path: string): Promise<Table | undefined> {
  const apiPath = `${mount}/data/${path}`;
  const answer = await session.get(apiPath);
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
    throw new SourceError(session.name, `The latest version of ${mount}/${path} has been ${fate}.`, {
      remedy:
        "Write a new version, or run `vault kv rollback`. To do without it, run `vault kv metadata delete`.",
    });
  }
  if (status === 200) {
    throw new SourceError(session.name, `The answer for ${apiPath} is not that of a KV version 2 engine.`, {
      remedy: outer ? NEEDS_VERSION_2 : 'Check that "url" is the address of Vault.',
    });
  }
  if (status === 403 && !isTokenInvalid(answer)) {
    // A policy for another kind of engine has no "data/" in it, and to allow that path would not help.
    const wrong = wrongEngine(session, mount, await engineAt(session, mount));
    if (wrong) throw wrong;
  }
  throw new SourceError(
    session.name,
    `${apiPath} could not be read (HTTP ${status}${reason === "" ? "" : `: ${reason}`}).`,
    { remedy: remedyFor(answer, session, apiPath) },
  );
}

/** Says why no path has a secret. An engine of another kind answers just as an empty one does. */
export async function nothingFound(
  session: Session,
  mount: string,
  paths: readonly string[],
): Promise<SourceError> {
  const engine = await engineAt(session, mount);
  const wrong = wrongEngine(session, mount, engine);
  if (wrong) return wrong;
  const tried = paths.map((path) => `${mount}/${path}`).join(" or ");
  return new SourceError(session.name, `There is no secret at ${tried}.`, {
    remedy: `Write one there, or check "path", which holds neither the mount nor "data/".${engine ? "" : " The mount must be KV version 2."}`,
  });
}
