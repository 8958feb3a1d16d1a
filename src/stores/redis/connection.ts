import { messageOf, PromptError, SourceError } from "../../shared/errors.js";
import type { Address } from "./address.js";
import type { Client } from "./clients.js";
import { Session } from "./session.js";

const MOST_REDIRECTS = 3;

const REMEDIES: readonly [RegExp, string][] = [
  [/WRONGPASS|AUTH/, "Check the user name and password."],
  [/^NOPERM|^ERR The user/, "Allow this Redis user that command, and the key promptconf:{PROJECT}."],
  [/^WRONGTYPE/, "Something else has the project's key. Choose another project name."],
  [/^READONLY/, "Name the primary, not a replica."],
  [/OOM command/, "Free some memory in Redis."],
];

export interface Subscription {
  readonly channel: string;
  onMessage(): void;
  /** Messages may be missed from now until the next call. */
  lost(): void;
}

/** A server that does not know a command repeats its arguments, and those of HELLO and AUTH are the password. */
function withoutArguments(message: string): string {
  return message.replace(/, with args.*/s, "");
}

function explained(source: string, error: unknown): PromptError {
  if (error instanceof PromptError) return error;
  // A host with several addresses fails with no message of its own.
  const whole = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  const message = withoutArguments(whole);
  const remedy = REMEDIES.find(([pattern]) => pattern.test(message))?.[1];
  return new SourceError(source, `The call to Redis failed: ${message}`, {
    remedy: remedy ?? "Check that it is up and can be reached.",
    cause: message === whole ? error : undefined,
  });
}

/** The node that a cluster names as the holder of our key. */
function redirected(from: unknown, error: unknown): URL | undefined {
  const [, host, port] = /^MOVED \d+ (.*):(\d+)$/.exec(messageOf(error)) ?? [];
  if (!(from instanceof URL) || port === undefined) return undefined;
  const url = new URL(from);
  if (host) url.hostname = host.includes(":") ? `[${host}]` : host;
  url.port = port;
  return url;
}

/** Connects when it is used. After any failure it starts afresh, so a dead socket or a failover heals at the next call. */
export class Connection {
  /** What Redis said, if it has refused the subscription. */
  refusal: string | undefined;
  #open: { session: Session; client: Promise<Client> } | undefined;

  constructor(
    readonly address: Address,
    readonly subscription?: Subscription,
  ) {}

  #start(server: Address["server"]): { session: Session; client: Promise<Client> } {
    const { subscription } = this;
    let isUp = false;
    const session = new Session(server, this.address.name, () => isUp && subscription?.lost());
    const connect = async (): Promise<Client> => {
      // Subscribing comes before the first read, so that no change falls between the two.
      if (subscription) {
        const { channel, onMessage } = subscription;
        const refusal = await session.subscribe(await session.connect(), channel, onMessage);
        this.refusal = refusal ? withoutArguments(messageOf(refusal)) : undefined;
      }
      const client = await session.connect();
      isUp = true;
      return client;
    };
    return { session, client: connect() };
  }

  async call<T>(work: (client: Client) => Promise<T>, signal: AbortSignal): Promise<T> {
    let { server } = this.address;
    for (let redirects = 0; ; redirects++) {
      signal.throwIfAborted();
      if (!this.#open || this.#open.session.signal.aborted) this.#open = this.#start(server);
      const { session, client } = this.#open;
      const abandon = (): void => session.end(signal.reason);
      signal.addEventListener("abort", abandon);
      try {
        return await work(await client);
      } catch (error) {
        session.end(error);
        const next = redirects < MOST_REDIRECTS ? redirected(server, error) : undefined;
        if (!next) throw explained(this.address.name, session.signal.reason);
        server = next;
      } finally {
        signal.removeEventListener("abort", abandon);
      }
    }
  }

  close(): void {
    this.#open?.session.end();
    this.#open = undefined;
  }
}
