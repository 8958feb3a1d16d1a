import type { Command } from "commander";
import { enterReadOnlyMode } from "../../load/read-only.js";
import { unlessBroken } from "../../runtime/reach.js";
import type { Address } from "../../stores/redis/address.js";
import { decodeRelease } from "../../stores/redis/release.js";
import { publish } from "../publish/moves.js";
import { type Prepared, prepareRelease } from "../publish/prepare.js";
import { describeBreaking } from "../review/contract.js";
import { type ContractFlags, contractOption } from "./contract.js";
import { insideOf, type ManagerFlags, managerOf, withManagerFlags } from "./manager.js";
import { printWarning, someOf } from "./output.js";
import {
  addressIn,
  type RedisFlags,
  reportMove,
  similarProjects,
  withRedisFlags,
  withStore,
} from "./redis.js";

interface Flags extends ManagerFlags, RedisFlags, ContractFlags {
  readonly message?: string;
}

async function warnOfBreaking(address: Address, release: Prepared): Promise<void> {
  const current = await withStore(address, async (store) => {
    const { current: id } = await store.state();
    return id === undefined || id === release.id ? undefined : { id, text: (await store.text(id)) ?? "" };
  });
  if (!current) return;
  // Outside `withStore`, whose time limit a big project would use up. A publish is how a corrupt release is repaired.
  const breaking = unlessBroken(() => release.breakingSince(decodeRelease(current, address.name)));
  if (!breaking)
    console.error(`note: The current release ${current.id} cannot be read, so it was not compared.`);
  for (const one of breaking ?? []) printWarning({ message: describeBreaking(one) });
}

async function run(flags: Flags): Promise<void> {
  const address = addressIn(flags);
  enterReadOnlyMode(() => undefined);
  const { core, env } = insideOf(await managerOf(flags));
  const options = { ...(env !== undefined && { env }), onWarning: printWarning };
  const release = prepareRelease(core, options, flags.contract);
  console.error(`Checked in ${release.envs.join(" and ")}.`);
  if (release.unchecked.length > 0)
    console.error(`note: Not on this machine, so not checked: ${someOf(release.unchecked)}.`);
  if (!flags.contract) await warnOfBreaking(address, release);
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
    "also check this environment, such as production,eu (default: ENV_FOR_PROMPTS, else development)",
  )
    .description("check the prompts in every environment, and make them the current release in Redis")
    .addOption(contractOption())
    .option("-m, --message <text>", "what changed, for the list of releases")
    .addHelpText(
      "after",
      '\nExample:\n  promptconf publish --redis redis://localhost:6379 --project shop -m "Shorter replies"',
    )
    .action(run);
}
