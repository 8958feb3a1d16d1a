import { SourceError } from "../../shared/errors.js";
import { releaseBefore } from "../../stores/redis/history.js";
import type { Store } from "../../stores/redis/store.js";

export interface Keep {
  /** How many of the releases that were current last. */
  readonly count: number;
  /** Releases that servers are pinned to. */
  readonly ids: readonly string[];
}

/** Deletes old releases, and gives their ids. The current one stays, and so does the one that `rollback` would go to. */
export async function prune(store: Store, { count, ids }: Keep): Promise<string[]> {
  for (;;) {
    const state = await store.state();
    if (state.current === undefined) throw store.noRelease();
    const [history, stored] = [await store.history(state), new Set(await store.ids())];
    const unknown = ids.find((id) => !stored.has(id));
    if (unknown) {
      throw new SourceError(store.name, `There is no release ${unknown} to keep, so nothing was pruned.`, {
        remedy: "Give an id from `promptconf releases`.",
      });
    }
    // A release whose record is damaged has no age, and so stays.
    const newestFirst = new Set(history.flatMap((move) => move?.id ?? []).reverse());
    const kept = new Set([state.current, releaseBefore(state.current, history), ...ids]);
    const old = [...newestFirst]
      .filter((id) => stored.has(id))
      .slice(count)
      .filter((id) => !kept.has(id));
    if (await store.remove(state, old)) return old;
  }
}
