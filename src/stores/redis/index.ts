import type { Source, SourceContent } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { ANYTHING, checkOptions, type OptionRules } from "../../shared/options.js";
import { type Address, addressOf, parseUrl, type RedisClient } from "./address.js";
import { isUsable, NEEDED } from "./clients.js";
import { Connection } from "./connection.js";
import { isReleaseId } from "./release.js";
import { keyOf, Store } from "./store.js";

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

const POLL_MS = 30_000;
const POLL_WITHOUT_MESSAGES_MS = 5000;
const LONGEST_RECONNECT_MS = 250;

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
function checkedAddress(options: RedisSourceOptions): Address {
  const example =
    'Give an object of options, as in redisSource({ url: "redis://host:6379", project: "shop" }).';
  checkOptions("redisSource()", options, RULES, { hint: example });
  const { url, client, project } = options;
  if ("url" in options && url === undefined && client === undefined)
    refuse(
      "was given a url that is undefined",
      "If it comes from an environment variable, set that wherever this module is loaded, also in a build that loads it.",
    );
  if ((url === undefined) === (client === undefined))
    refuse(`needs a url or a client, but was given ${url === undefined ? "neither" : "both"}`, example);
  if (client !== undefined && !isUsable(client))
    refuse(
      "cannot use this client",
      `Give one from createClient() or createCluster() of the package ${NEEDED}, or from createSentinel() of version 6. To upgrade, run \`npm install redis@latest\`.`,
    );
  return addressOf(client ?? parseUrl(url), project);
}

/** Serves the releases that `promptconf publish` puts in Redis, in place of the prompt files. It connects at `ready()`. */
export function redisSource(options: RedisSourceOptions): Source {
  const checked = checkedAddress(options);
  const { release: pin, poll = pin ? 0 : POLL_MS, cache, timeout, retries } = options;
  // The name guards the cache file, which must never start a pinned server on another release.
  const address = pin ? { ...checked, name: `${checked.name}@${pin}` } : checked;
  const listeners = new Set<() => void>();
  let reconnect: ReturnType<typeof setTimeout> | undefined;
  let last: { id: string; content: SourceContent } | undefined;

  const onMessage = (): void => {
    for (const changed of listeners) changed();
  };
  const lost = (): void => {
    clearTimeout(reconnect);
    // A whole fleet loses Redis at the same moment.
    reconnect = setTimeout(onMessage, Math.random() * LONGEST_RECONNECT_MS).unref();
  };
  const connection = new Connection(
    address,
    pin ? undefined : { channel: keyOf(address.project), onMessage, lost },
  );

  // Without messages, polling is the only way to learn of a release, so it cannot be off.
  const interval = (): number => (connection.refusal ? options.poll || POLL_WITHOUT_MESSAGES_MS : poll);

  return {
    name: address.name,
    get poll(): number {
      return interval();
    },
    cache,
    timeout,
    retries,
    async load({ signal }) {
      if (pin && last) return last.content;
      const store = new Store(connection, signal);
      const { current } = await store.state();
      const id = pin ?? current;
      if (id === undefined) throw store.noRelease();
      const content = last?.id === id ? last.content : await store.content(id);
      last = { id, content };
      // A release never changes, so there is nothing more to ask.
      if (pin) connection.close();
      if (!connection.refusal) return content;
      const warning = `Redis refuses SUBSCRIBE (${connection.refusal}), so it polls, and a release may take ${interval()} ms to arrive.
Allow this user SUBSCRIBE on the channel ${keyOf(address.project)}, or silence PROMPT_SOURCE.`;
      return { ...content, warnings: [warning] };
    },
    watch: (changed) => void listeners.add(changed),
    close() {
      listeners.clear();
      clearTimeout(reconnect);
      connection.close();
    },
  };
}
