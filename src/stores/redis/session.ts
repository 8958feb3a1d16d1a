import { setMaxListeners } from "node:events";
import type { RedisClient } from "./address.js";
import { type Client, clientFor, close, copyOf, isCluster } from "./clients.js";

/** Clients that end together, when any of them loses its connection. None of them reconnects by itself. */
export class Session {
  readonly #ending = new AbortController();
  readonly #clients: Client[] = [];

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
    const { server, signal } = this;
    const lost = (error: unknown): void => {
      if (signal.aborted) return;
      this.end(error);
      this.onLost();
    };
    const control = { signal, lost };
    const client =
      server instanceof URL ? await clientFor(server, this.name, control) : copyOf(server, control);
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

  end(reason?: unknown): void {
    // Closing comes first, as some versions print an error for a socket that the signal ends.
    for (const client of this.#clients.splice(0)) void close(client);
    this.#ending.abort(reason);
  }
}
