import type { Source } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { didYouMean } from "../../shared/suggest.js";
import { isTable, kindOf } from "../../shared/values.js";
import { type Address, addressOf, parseUrl, type RedisClient } from "./address.js";
import { isUsable, NEEDED } from "./clients.js";
import { isReleaseId } from "./release.js";

export interface RedisSourceOptions extends Pick<Source, "cache" | "timeout" | "retries"> {
  /** `redis://[user:password@]host[:port][/database]`, or `rediss://` for TLS. Give this or `client`. */
  readonly url?: string | URL | undefined;
  /** A node-redis client or cluster. The source connects copies of it, and never uses or closes this one. */
  readonly client?: RedisClient | undefined;
  /** The name that `promptconf publish --project` was given. */
  readonly project: string;
  /** The id of a release to stay on. Default: follow the current one. */
  readonly release?: string | undefined;
  /** Milliseconds between checks for a release whose message was missed, or 0 for none. Default: 30,000; pinned, 0. */
  readonly poll?: number;
}

const KNOWN = ["url", "client", "project", "release", "cache", "poll", "timeout", "retries"];

function refuse(problem: string, remedy: string): never {
  throw new ConfigValueError(`redisSource() ${problem}.`, { remedy });
}

/** Checks the options, and gives the address in them. The manager checks those that all sources have. */
export function checkedAddress(options: RedisSourceOptions): Address {
  const example = 'Write redisSource({ url: "redis://host:6379", project: "shop" }).';
  if (!isTable(options)) refuse(`takes an object of options, not ${kindOf(options)}`, example);
  const unknown = Object.keys(options).find((key) => !KNOWN.includes(key));
  if (unknown !== undefined)
    refuse(`has no option "${unknown}"`, didYouMean(unknown, KNOWN, `The options are: ${KNOWN.join(", ")}.`));
  const { url, client, project, release }: RedisSourceOptions = options;
  if ((url === undefined) === (client === undefined))
    refuse(`needs a url or a client, but was given ${url === undefined ? "neither" : "both"}`, example);
  if (client !== undefined && !isUsable(client))
    refuse(
      "cannot use this client",
      `Give one from createClient() or createCluster() of the package ${NEEDED}. To upgrade, run \`npm install redis@latest\`.`,
    );
  if (release !== undefined && !isReleaseId(release))
    refuse("takes a release's whole id, of 16 hex digits", "Copy it from `promptconf releases`.");
  return addressOf(client ?? parseUrl(url), project);
}
