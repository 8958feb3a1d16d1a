import { expect, onTestFinished } from "vitest";
import { TREE } from "../../src/manager/manager.js";
import { addressOf, parseUrl } from "../../src/stores/redis/address.js";
import { withStore } from "../../src/tools/cli/redis.js";
import { publish, rollBack } from "../../src/tools/publish/moves.js";
import { prepareRelease } from "../../src/tools/publish/prepare.js";
import { project } from "./project.js";
import { startRedis } from "./redis-server.js";
import { eventually } from "./source-contract.js";

export const KEY = "promptconf:{shop}";

export const releaseOfManager = (prompts, options) => prepareRelease(prompts[TREE]().core, options);
export const releaseOf = (files, options) => releaseOfManager(project(files, options).prompts);

/** What the commands do to the project "shop", without a process for each. */
export function publisher(url) {
  const use = (work) => withStore(addressOf(parseUrl(url), "shop"), work);
  const put = (release) => use((store) => publish(store, release, ""));
  return {
    use,
    put,
    publish: (text) => put(releaseOf({ "prompts/a.md": text })),
    rollBack: (id) => use(async (store) => rollBack(store, await store.state(), id, "")),
    history: () => use(async (store) => store.history(await store.state())),
  };
}

/** A Redis for one test. */
export async function redisForTest(options) {
  const redis = await startRedis(options);
  onTestFinished(() => redis.remove());
  return Object.assign(redis, publisher(redis.url));
}

/** A cluster of two nodes for one test. `holder` has the project's key, and `other` has all else. */
export async function clusterForTest() {
  const nodes = [await redisForTest({ cluster: true }), await redisForTest({ cluster: true })];
  const [holder, other] = nodes;
  const slot = await holder.send("CLUSTER", "KEYSLOT", KEY);
  await holder.send("CLUSTER", "ADDSLOTS", slot);
  await other.send("CLUSTER", "ADDSLOTSRANGE", 0, slot - 1, slot + 1, 16383);
  await holder.send("CLUSTER", "MEET", "127.0.0.1", other.port, other.busPort);
  const formed = () =>
    eventually(async () => {
      for (const node of nodes) expect(await node.send("CLUSTER", "INFO")).toContain("cluster_state:ok");
    });
  await formed();
  return { nodes, holder, other, formed };
}
