import type { Source } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { ANYTHING, checkOptions, type OptionRules } from "../../shared/options.js";
import { type Address, addressOf, parseUrl, type RedisClient } from "./address.js";
import { isUsable, NEEDED } from "./clients.js";
import { isReleaseId } from "./release.js";

export interface RedisSourceOptions extends Pick<Source, "cache" | "timeout" | "retries"> {
  /** `redis://[user:password@]host[:port][/database]`, or `rediss://` for TLS. Give this or `client`. */
  readonly url?: string | URL | undefined;
  /** A node-redis client, cluster or Sentinel client. The source connects copies, and never uses or closes this one. */
  readonly client?: RedisClient | undefined;
  /** The name that `promptconf publish --project` was given. */
  readonly project: string;
  /** The id of a release to stay on. Default: follow the current one. */
  readonly release?: string | undefined;
  /** Milliseconds between checks for a release whose message was missed, or 0 for none. Default: 30,000; pinned, 0. */
  readonly poll?: number;
}

const RULES: OptionRules = {
  ...Object.fromEntries(
    ["url", "client", "project", "cache", "poll", "timeout", "retries"].map((key) => [key, ANYTHING]),
  ),
  release: [isReleaseId, "a release's whole id, of 16 hex digits. Copy it from `promptconf releases`"],
};

function refuse(problem: string, remedy: string): never {
  throw new ConfigValueError(`redisSource() ${problem}.`, { remedy });
}

/** Checks the options, and gives the address in them. The manager checks those that all sources have. */
export function checkedAddress(options: RedisSourceOptions): Address {
  const example =
    'Give an object of options, as in redisSource({ url: "redis://host:6379", project: "shop" }).';
  checkOptions("redisSource()", options, RULES, { hint: example });
  const { url, client, project } = options;
  if ((url === undefined) === (client === undefined))
    refuse(`needs a url or a client, but was given ${url === undefined ? "neither" : "both"}`, example);
  if (client !== undefined && !isUsable(client))
    refuse(
      "cannot use this client",
      `Give one from createClient() or createCluster() of the package ${NEEDED}, or from createSentinel() of version 6. To upgrade, run \`npm install redis@latest\`.`,
    );
  return addressOf(client ?? parseUrl(url), project);
}
