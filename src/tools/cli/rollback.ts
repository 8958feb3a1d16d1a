import type { Command } from "commander";
import { rollBack } from "../publish/moves.js";
import { addressIn, existingState, type RedisFlags, reportMove, withRedisFlags, withStore } from "./redis.js";
import { UsageError } from "./usage-error.js";

async function run(id: string | undefined, flags: RedisFlags & { message?: string }): Promise<void> {
  if (id !== undefined && !/^[0-9a-f]{4,16}$/i.test(id))
    throw new UsageError("The id must be 4 to 16 hex digits, from `promptconf releases`.");
  await withStore(addressIn(flags), async (store) => {
    const moved = await rollBack(store, await existingState(store), id?.toLowerCase(), flags.message ?? "");
    reportMove(moved, flags, "Rolled back to");
  });
}

export function addRollback(program: Command): void {
  withRedisFlags(program.command("rollback"))
    .description("make an earlier release the current one in Redis")
    .argument("[id]", "a release's id, or its start (default: one step further back each time)")
    .option("-m, --message <text>", "why, for the list of releases")
    .addHelpText("after", "\nExample:\n  promptconf rollback --redis redis://localhost:6379 --project shop")
    .action(run);
}
