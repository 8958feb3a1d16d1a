import { SourceError } from "../../shared/errors.js";
import type { RedisClient } from "./address.js";
import type { Session } from "./session.js";

/** What we use of a node-redis client, standalone or cluster. */
export interface Client {
  connect(): Promise<unknown>;
  /** From version 5. */
  destroy?(): void;
  disconnect(): Promise<void>;
  on(event: string, listener: (error: unknown) => void): unknown;
  subscribe(channel: string, listener: (message: string) => void): Promise<void>;
  sendCommand(words: string[]): Promise<unknown>;
  hmGet(key: string, fields: string[]): Promise<(string | null)[]>;
  hKeys(key: string): Promise<string[]>;
  eval(script: string, call: { keys: string[]; arguments: string[] }): Promise<unknown>;
  /** Version 4 gives the cursor as a number. */
  scan(
    cursor: string,
    options: { MATCH: string; COUNT: number },
  ): Promise<{ cursor: string | number; keys: string[] }>;
}

interface Options {
  readonly socket?: object;
  /** A cluster's options for each node. */
  readonly defaults?: Options;
}

/** A copy of the user's client must read our own key, as text, and never from a cache or a replica that lags. */
const PLAIN = {
  keyPrefix: undefined,
  commandOptions: undefined,
  clientSideCache: undefined,
  legacyMode: false,
  useReplicas: false,
  minimizeConnections: true,
};

export const NEEDED = '"redis" 4.6 or later';

/** `sSubscribe` came in 4.6, with pub/sub on a cluster and a way to turn reconnecting off. ioredis has only `duplicate`. */
export function isUsable(client: unknown): boolean {
  return ["duplicate", "hmGet", "sSubscribe"].every((method) => method in Object(client));
}

export function isCluster(client: object): boolean {
  return "masters" in client;
}

export function isSentinel(client: object): boolean {
  return "getSentinelNode" in client;
}

/** Makes the session's signal close a socket for good. Closing its client does not stop a socket that is still connecting. */
function controlled(session: Session, socket: object | undefined): object {
  return {
    ...socket,
    // This is asked when a socket fails. A cluster of versions 5.0 to 5.8 has no event for that.
    reconnectStrategy(_retries: number, cause: unknown): false {
      session.lose(cause);
      return false;
    },
    // A cluster may go on to its next root node, and Node connects a socket whose signal is aborted already.
    get signal(): AbortSignal {
      return session.signal.aborted ? AbortSignal.timeout(0) : session.signal;
    },
  };
}

export function optionsOf(
  client: RedisClient & { options?: Options; _options?: Options },
): object | undefined {
  const shown = client.options ?? client._options;
  if (shown || !(isCluster(client) || isSentinel(client))) return shown;
  // A Sentinel client or an older cluster hides them. `duplicate` passes them to its prototype's constructor, and
  // `Object` returns them.
  return client.duplicate.call(Object.setPrototypeOf(client.duplicate(), Object.prototype)) as Options;
}

/** A copy of the user's client, not yet connected. */
export function copyOf(client: RedisClient, session: Session): Client {
  // `duplicate` replaces a nested option whole, which would lose the user's address and TLS settings.
  const { socket, defaults }: Options = optionsOf(client) ?? {};
  const sockets = isCluster(client)
    ? { defaults: { ...defaults, socket: controlled(session, defaults?.socket) } }
    : { socket: controlled(session, socket) };
  return client.duplicate({ ...PLAIN, ...sockets } as never) as Client;
}

export async function importRedis(source: string): Promise<typeof import("redis")> {
  try {
    return await import("redis");
  } catch (cause) {
    throw new SourceError(source, 'It needs the package "redis", which could not be loaded.', {
      remedy: "Run `npm install redis`. If the app is bundled, bundle it again with that package inside.",
      cause,
    });
  }
}

/** A new client, not yet connected. */
export async function clientFor(url: URL, session: Session): Promise<Client> {
  const redis = await importRedis(session.name);
  // Hosted services route TLS by the name, which Node sends only when told to. An address may not be sent.
  const isNamed = url.protocol === "rediss:" && !/^[\d.]+$|^\[/.test(url.hostname);
  const options = {
    url: url.href,
    // Every server and proxy speaks RESP 2. It is the default before version 6, and naming it makes version 5 send HELLO.
    ...("DEFAULT_RESP" in redis && { RESP: 2 }),
    socket: controlled(session, isNamed ? { servername: url.hostname } : {}),
    commandOptions: { timeout: 0 },
  };
  // Before version 4, which brought `createCluster`, a client connects as soon as it is made.
  const client = "createCluster" in redis && redis.createClient(options);
  if (isUsable(client)) return client as Client;
  throw new SourceError(session.name, `It needs the package ${NEEDED}, but an older one is installed.`, {
    remedy: "Run `npm install redis@latest`.",
  });
}

/** Before version 6, closing a client that has closed itself is an error. */
export async function close(client: Client): Promise<void> {
  try {
    await (client.destroy ? client.destroy() : client.disconnect());
  } catch {
    // The signal closes any socket that is left.
  }
}
