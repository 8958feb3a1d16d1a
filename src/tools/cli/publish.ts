import type { Command } from "commander";
import { lookOn } from "../../load/onlooker.js";
import { publish } from "../publish/moves.js";
import { prepareRelease } from "../publish/prepare.js";
import { insideOf, type ManagerFlags, managerOf, withManagerFlags } from "./manager.js";
import { printWarning } from "./output.js";
import {
  addressIn,
  type RedisFlags,
  reportMove,
  similarProjects,
  withRedisFlags,
  withStore,
} from "./redis.js";

interface Flags extends ManagerFlags, RedisFlags {
  readonly message?: string;
}

async function run(flags: Flags): Promise<void> {
  const address = addressIn(flags);
  lookOn(() => undefined);
  const { core, env } = insideOf(await managerOf(flags));
  const release = prepareRelease(core, {
    ...(env !== undefined && { env }),
    onWarning: printWarning,
  });
  console.error(`Checked in ${release.envs.join(" and ")}.`);
  await withStore(address, async (store) => {
    const moved = await publish(store, release, flags.message ?? "");
    reportMove(moved, flags, "Published");
    if (moved.previous !== undefined) return;
    const question = await similarProjects(store);
    console.error(`It is the first release of "${address.project}". ${question ?? ""}`.trim());
  });
}

export function addPublish(program: Command): void {
  withManagerFlags(
    withRedisFlags(program.command("publish")),
    "checked beside those in the files (default: ENV_FOR_PROMPTS, else development)",
  )
    .description("check the prompts in every environment, and make them the current release in Redis")
    .option("-m, --message <text>", "what changed, for the list of releases")
    .addHelpText(
      "after",
      '\nExample:\n  promptconf publish --redis redis://localhost:6379 --project shop -m "Shorter replies"',
    )
    .action(run);
}
