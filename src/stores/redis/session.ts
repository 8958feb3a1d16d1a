import { setMaxListeners } from "node:events";
import type { RedisClient } from "./address.js";
import { type Client, clientFor, close, copyOf, isCluster, isSentinel } from "./clients.js";
import { primaryOf } from "./sentinel.js";

/** Clients that end together, when any of them loses its connection. None of them reconnects by itself. */
export class Session {
  readonly #ending = new AbortController();
  readonly #clients: Client[] = [];
  #primary: Promise<RedisClient> | undefined;

  constructor(
    readonly server: URL | RedisClient,
    readonly name: string,
    readonly onLost: () => void,
  ) {
    // Each socket listens, and a cluster opens one for every root node that it tries.
    setMaxListeners(0, this.signal);
  }

  /** Aborted once it has ended, with the reason. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  async connect(): Promise<Client> {
    const { signal } = this;
    if (isSentinel(this.server)) this.#primary ??= primaryOf(this.server as RedisClient, this);
    const server = (await this.#primary) ?? this.server;
    const lost = (error: unknown): void => this.lose(error);
    const client = server instanceof URL ? await clientFor(server, this) : copyOf(server, this);
    // While it connects, a cluster tells of each root node that is down, which is no loss if another answers.
    client.on("error", isCluster(client) ? () => undefined : lost);
    if (signal.aborted) void close(client);
    signal.throwIfAborted();
    this.#clients.push(client);
    await client.connect();
    // A client that was closed meanwhile may still say that it connected, and then never answer.
    signal.throwIfAborted();
    // A cluster of early 4.6 overwrites our `reconnectStrategy`, and tells of a lost node only here.
    if (isCluster(client)) client.on("error", lost);
    return client;
  }

  /** If the server refuses, this closes the client and gives the reason. */
  async subscribe(client: Client, channel: string, onMessage: (message: string) => void): Promise<unknown> {
    try {
      await client.subscribe(channel, onMessage);
      return undefined;
    } catch (refusal) {
      this.signal.throwIfAborted();
      await close(client);
      return refusal;
    }
  }

  /** A session on another server, which ends with this one. While it is needed, its loss is this one's too. */
  beside(server: RedisClient, isNeeded: () => boolean): Session {
    const other: Session = new Session(server, this.name, () => isNeeded() && this.lose(other.signal.reason));
    if (this.signal.aborted) other.end();
    this.signal.addEventListener("abort", () => other.end());
    return other;
  }

  lose(reason: unknown): void {
    if (this.signal.aborted) return;
    this.end(reason);
    this.onLost();
  }

  end(reason?: unknown): void {
    // Closing comes first, as some versions print an error for a socket that the signal ends.
    for (const client of this.#clients.splice(0)) void close(client);
    this.#ending.abort(reason);
  }
}
