import { messageOf, SourceError } from "../../shared/errors.js";
import { type Move, releaseBefore } from "../../stores/redis/history.js";
import type { Release } from "../../stores/redis/release.js";
import type { Outcome, State, Store } from "../../stores/redis/store.js";

export interface Moved {
  readonly id: string;
  /** The release that was current before. */
  readonly previous: string | undefined;
  readonly outcome: Exclude<Outcome, "overtaken"> | "unchanged";
}

async function write(
  store: Store,
  from: State,
  move: Omit<Move, "time">,
  release?: Release,
): Promise<Outcome> {
  try {
    return await store.move(from, { ...move, time: new Date().toISOString() }, release);
  } catch (cause) {
    // Only the answer may have been lost.
    throw new SourceError(store.name, messageOf(cause).replace(`${store.name}: `, ""), {
      remedy: `It was done whole or not at all: \`promptconf releases\` shows whether ${move.id} is current.`,
      cause,
    });
  }
}

/** Makes a release the current one. A publisher that is overtaken goes next, so none is lost. */
export async function publish(store: Store, release: Release, message: string): Promise<Moved> {
  const { id, text } = release;
  for (;;) {
    const state = await store.state();
    const previous = state.current;
    if (previous === id && (await store.text(id)) === text) return { id, previous, outcome: "unchanged" };
    const outcome = await write(store, state, { id, action: "publish", message }, release);
    if (outcome !== "overtaken") return { id, previous, outcome };
  }
}

async function targetOf(store: Store, state: State, start: string | undefined): Promise<string> {
  const remedy = "Give an id from `promptconf releases`.";
  if (start === undefined) {
    const id = releaseBefore(state.current, await store.history(state));
    if (id !== undefined) return id;
    throw new SourceError(store.name, "There is no earlier release to go back to.", { remedy });
  }
  const [id, ...others] = (await store.ids()).filter((stored) => stored.startsWith(start));
  if (id !== undefined && others.length === 0) return id;
  const problem = id === undefined ? `There is no release ${start}.` : `Several ids start with ${start}.`;
  throw new SourceError(store.name, problem, { remedy });
}

/** Goes to the release whose id starts with `start`, or else one step back from `state`. */
export async function rollBack(
  store: Store,
  state: State,
  start: string | undefined,
  message: string,
): Promise<Moved> {
  const id = await targetOf(store, state, start);
  const previous = state.current;
  await store.content(id);
  if (id === previous) return { id, previous, outcome: "unchanged" };
  const outcome = await write(store, state, { id, action: "rollback", message });
  if (outcome !== "overtaken") return { id, previous, outcome };
  // Two people who take back one bad release must not go two steps back between them.
  throw new SourceError(
    store.name,
    "Someone else changed the release just now, so this rollback was not made.",
    {
      remedy: "Look at `promptconf releases`, and roll back again if that is still needed.",
    },
  );
}
