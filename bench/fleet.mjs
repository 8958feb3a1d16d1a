// From a publish until 8 processes all serve it, beside a bare pub/sub message to the same processes.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "redis";
import { checkout, importSource, interleave, manyPrompts, printRatios, projectWith } from "./support.mjs";
import { small } from "./workloads.mjs";

const SERVERS = 8;
/** Every server checks the whole release, and here they share the cores, so a large one gets fewer rounds. */
const ROUNDS_BY_SIZE = new Map([
  [10, 11],
  [100, 7],
  [1000, 3],
]);

// The servers run the built package. The publisher is the command's own code, so that the clock starts after its checks.
const PUBLISHER = `
  export { startRedis } from "./tests/support/redis-server.ts";
  export { addressIn, withStore } from "./src/tools/cli/redis.ts";
  export { publish } from "./src/tools/publish/moves.ts";
  export { prepareRelease } from "./src/tools/publish/prepare.ts";`;
const { startRedis, addressIn, withStore, publish, prepareRelease } = await importSource(PUBLISHER);

/** Gives a function that makes a release of this many prompts, whose `marker` prompt is the given text. */
function releasesOf(count) {
  const root = projectWith(manyPrompts(count));
  return (marker) => {
    writeFileSync(join(root, "prompts/marker.md"), marker);
    return prepareRelease({ options: { root }, registered: [], validators: [] });
  };
}

async function measure(url) {
  const connected = (work) =>
    withStore(addressIn({ redis: url, project: "shop" }), (store) => store.state().then(() => work(store)));
  await connected((store) => publish(store, releasesOf(1)("first"), ""));

  const script = join(checkout, "bench/fleet-server.mjs");
  const options = { cwd: projectWith({}), execArgv: [] };
  const servers = Array.from({ length: SERVERS }, () =>
    fork(script, [url, JSON.stringify(small.inputs[0])], options),
  );
  const died = (status) => assert.fail(`A server exited with ${status}.`);
  for (const server of servers) server.on("exit", died);
  async function untilAllSay(expected, send) {
    const start = performance.now();
    const said = Promise.all(servers.map((server) => once(server, "message")));
    await send();
    for (const [text] of await said) assert.equal(text, expected);
    return performance.now() - start;
  }
  await untilAllSay("first", () => undefined);

  const bare = await createClient({ url }).connect();
  let round = 0;
  for (const [count, rounds] of ROUNDS_BY_SIZE) {
    const releaseOf = releasesOf(count);
    const samplers = {
      "bare message": () => untilAllSay("bare", () => bare.publish("bare", "bare")),
      release: () => {
        const marker = `release ${++round}`;
        const release = releaseOf(marker);
        return connected((store) => untilAllSay(marker, () => publish(store, release, "")));
      },
    };
    // Not timed, since it adds prompts, where the others change one.
    await samplers.release();
    const samples = await interleave(samplers, rounds);
    printRatios(`Until ${SERVERS} processes have it, ${count} prompts`, "ms", samples, "bare message");
  }
  bare.destroy();
  for (const server of servers) server.off("exit", died).disconnect();
  await Promise.all(servers.map((server) => once(server, "exit")));
}

const redis = await startRedis();
await measure(redis.url).finally(redis.remove);
