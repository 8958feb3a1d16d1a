import type { Command } from "commander";
import type { Move } from "../../stores/redis/history.js";
import { isReleaseId } from "../../stores/redis/release.js";
import type { Store } from "../../stores/redis/store.js";
import { type Keep, prune } from "../publish/prune.js";
import { counted, printJson, printLines } from "./output.js";
import { addressIn, existingState, type RedisFlags, withRedisFlags, withStore } from "./redis.js";
import { UsageError } from "./usage-error.js";

const KEPT_RELEASES = 10;

interface Flags extends RedisFlags {
  readonly prune?: true;
  readonly keep?: readonly string[];
}

interface Row extends Move {
  readonly current: boolean;
  /** False once its content has been deleted from Redis. */
  readonly stored: boolean;
}

async function rowsOf(store: Store): Promise<Row[]> {
  const state = await existingState(store);
  const moves = (await store.history(state)).filter((move) => move !== undefined).reverse();
  if (moves.length < state.moves)
    console.error(`warning: Damaged records are left out: ${state.moves - moves.length}.`);
  const stored = new Set(await store.ids());
  const current = moves.find(({ id }) => id === state.current);
  return moves.map((move) => ({ ...move, current: move === current, stored: stored.has(move.id) }));
}

function lineOf({ id, time, action, message, current, stored }: Row): string {
  const cells = [
    id,
    time.replace(/\.\d+Z$/, "Z"),
    action.padEnd(8),
    `${stored ? "" : "(deleted) "}${message}`,
  ];
  // A message may hold line breaks, or codes that a terminal would act on.
  return `${current ? "*" : " "} ${cells.join("  ")}`.replace(/\p{Cc}+/gu, " ").trimEnd();
}

function keepOf({ prune, keep = [] }: Flags): Keep {
  const counts = keep.filter((word) => !isReleaseId(word));
  if (keep.length > 0 && !prune) throw new UsageError("--keep needs --prune.");
  // An id that is cut short may be all digits, and must not pass for a count.
  if (counts.length > 1 || counts.some((word) => !/^\d{1,3}$/.test(word)))
    throw new UsageError("--keep takes one count, up to 999, and any whole ids of 16 hex digits.");
  return { count: Number(counts[0] ?? KEPT_RELEASES), ids: keep.filter(isReleaseId) };
}

async function run(flags: Flags): Promise<void> {
  const keep = keepOf(flags);
  const rows = await withStore(addressIn(flags), async (store) => {
    if (flags.prune) {
      await existingState(store);
      const { length } = await prune(store, keep);
      console.error(`Deleted ${counted(length, "old release")}.`);
    }
    return rowsOf(store);
  });
  if (flags.json) printJson(rows);
  else printLines(rows.map(lineOf));
}

export function addReleases(program: Command): void {
  withRedisFlags(program.command("releases"))
    .description("list a project's publishes and rollbacks in Redis, newest first")
    .option("--prune", "first delete old releases; the current one and the one before it always stay")
    .option(
      "--keep <count|id...>",
      `with --prune: how many recent releases stay (default: ${KEPT_RELEASES}), and ids that servers are pinned to`,
    )
    .addHelpText("after", "\nExample:\n  promptconf releases --redis redis://localhost:6379 --project shop")
    .action(run);
}
