import type { Command } from "commander";
import type { Move } from "../../stores/redis/history.js";
import type { Store } from "../../stores/redis/store.js";
import { printJson, printLines } from "./output.js";
import { addressIn, existingState, type RedisFlags, withRedisFlags, withStore } from "./redis.js";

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

export function addReleases(program: Command): void {
  withRedisFlags(program.command("releases"))
    .description("list a project's publishes and rollbacks in Redis, newest first")
    .addHelpText("after", "\nExample:\n  promptconf releases --redis redis://localhost:6379 --project shop")
    .action(async (flags: RedisFlags) => {
      const rows = await withStore(addressIn(flags), rowsOf);
      if (flags.json) printJson(rows);
      else printLines(rows.map(lineOf));
    });
}
