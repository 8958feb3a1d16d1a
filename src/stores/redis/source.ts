import type { Source, SourceContent } from "../../load/documents.js";
import { Connection } from "./connection.js";
import { checkedAddress, type RedisSourceOptions } from "./options.js";
import { keyOf, Store } from "./store.js";

const POLL_MS = 30_000;
const POLL_WITHOUT_MESSAGES_MS = 5000;
const LONGEST_RECONNECT_MS = 250;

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
