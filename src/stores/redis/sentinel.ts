import { messageOf } from "../../shared/errors.js";
import type { RedisClient } from "./address.js";
import { importRedis, optionsOf } from "./clients.js";
import type { Session } from "./session.js";

interface Node {
  readonly host: string;
  readonly port: number;
}

interface SentinelOptions {
  readonly name: string;
  readonly sentinelRootNodes: readonly Node[];
  readonly RESP?: number;
  readonly sentinelClientOptions?: { readonly socket?: object };
  readonly nodeClientOptions?: { readonly socket?: object };
  readonly nodeAddressMap?: Readonly<Record<string, Node>> | ((address: string) => Node | undefined);
}

/**
 * A client for the primary, as the first Sentinel to answer names it. The session is lost at a failover.
 * node-redis asks its Sentinels one after another, so it would wait for ever on one that hangs.
 */
export async function primaryOf(sentinels: RedisClient, session: Session): Promise<RedisClient> {
  const { createClient } = await importRedis(session.name);
  const options = optionsOf(sentinels) as SentinelOptions;
  const { name, RESP, nodeAddressMap: map = {} } = options;

  function clientAt(node: Node, base: SentinelOptions["nodeClientOptions"]): RedisClient {
    const address = `${node.host}:${node.port}`;
    const { host, port } = (typeof map === "function" ? map(address) : map[address]) ?? node;
    return createClient({ RESP, ...base, socket: { ...base?.socket, host, port } }) as RedisClient;
  }

  let chosen: Session | undefined;
  const asked = options.sentinelRootNodes.map((node) => {
    const one: Session = session.beside(clientAt(node, options.sentinelClientOptions), () => one === chosen);
    return one;
  });

  async function ask(one: Session): Promise<RedisClient> {
    const client = await one.connect();
    const reply = await client.sendCommand(["SENTINEL", "MASTER", name]);
    // RESP 2 gives keys and values in one list, and RESP 3 as an object.
    const words: unknown[] = Array.isArray(reply) ? reply : Object.entries(reply as object).flat();
    const field = (key: string): string => String(words[words.lastIndexOf(key) + 1]);
    if (/_down|disconnected/.test(field("flags"))) throw new Error("the primary is down");
    // If this is not allowed, a failover shows when the old primary drops its clients.
    await one.subscribe(client, "+switch-master", (message) => {
      if (message.startsWith(`${name} `)) session.lose(new Error("Another node has become the primary."));
    });
    chosen ??= one;
    return clientAt({ host: field("ip"), port: Number(field("port")) }, options.nodeClientOptions);
  }

  try {
    return await Promise.any(asked.map(ask));
  } catch (error) {
    const reasons = (error as AggregateError).errors.map(messageOf);
    throw new Error(`no Sentinel names a primary for "${name}": ${[...new Set(reasons)].join("; ")}`);
  } finally {
    for (const one of asked) if (one !== chosen) one.end();
  }
}
