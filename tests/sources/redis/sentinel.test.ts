import { inspect } from "node:util";
import { createSentinel } from "redis";
import { expect, test } from "vitest";
import { redisSource } from "../../../src/stores/redis/index.js";
import { clientCount, server, started, watchSockets } from "../../support/redis-source.js";
import { redisForTest } from "../../support/releases.js";
import { eventually } from "../../support/source-contract.js";

const nodeOf = ({ port }) => ({ host: "127.0.0.1", port });

/** A primary with a release, and Sentinels that watch it. */
async function watched(count, lines = []) {
  const primary = await redisForTest({ args: ["--repl-diskless-sync-delay", 0] });
  await primary.publish("one");
  const sentinel = [`sentinel monitor main 127.0.0.1 ${primary.port} 1`, ...lines];
  const sentinels = [];
  while (sentinels.length < count) sentinels.push(await redisForTest({ sentinel }));
  const client = (options) =>
    createSentinel({ name: "main", sentinelRootNodes: sentinels.map(nodeOf), ...options });
  // A Sentinel takes a moment to reach the primary.
  await eventually(async () => expect(await clientCount(primary)).toBe(2 * count));
  return { primary, sentinels, client };
}

test.each([
  ["is down", (sentinel) => sentinel.kill(), 3],
  ["is down, with RESP 2", (sentinel) => sentinel.kill(), 2],
  ["hangs", (sentinel) => sentinel.signal("SIGSTOP"), 3],
])("a server starts while its first Sentinel %s, and leaves no socket open", async (_what, end, RESP) => {
  const { primary, sentinels, client } = await watched(3);
  await end(sentinels[0]);
  const { allClose } = watchSockets();
  const { prompts, serves, errors } = await started({ client: client({ RESP }), poll: 0 });
  await primary.publish("two");
  await serves("two");
  await sentinels[1].kill();
  await primary.publish("three");
  await serves("three");
  await prompts.close();
  await allClose();
  expect(errors).toEqual([]);
});

test("with no Sentinel to answer, or under a wrong name, ready() says why and leaves no socket open", async () => {
  const { sentinels, client } = await watched(2);
  const { allClose } = watchSockets();
  await expect(started({ client: client({ name: "mian" }) })).rejects.toThrow(/"mian": ERR No such master/);
  await sentinels[0].kill();
  sentinels[1].signal("SIGSTOP");
  await expect(started({ client: client(), timeout: 300 })).rejects.toThrow("within 300 ms");
  await allClose();
  await sentinels[1].kill();
  await expect(started({ client: client() })).rejects.toThrow(/no Sentinel names.*ECONNREFUSED/);
  const { prompts } = server({ client: client() });
  await Promise.allSettled([prompts.ready(), prompts.close()]);
  await allClose();
});

test("a server follows a failover from a primary that hangs, without polling", async () => {
  const { primary, sentinels, client } = await watched(1, ["sentinel down-after-milliseconds main 1000"]);
  const replica = await redisForTest({ args: ["--replicaof", "127.0.0.1", primary.port] });
  await eventually(async () => expect(await replica.send("INFO")).toContain("master_link_status:up"));
  // It would look for replicas only every 10 seconds.
  await sentinels[0].send("SENTINEL", "RESET", "main");
  await eventually(async () =>
    expect((await sentinels[0].send("SENTINEL", "REPLICAS", "main"))[0]).toContain("ok"),
  );
  const { serves } = await started({ client: client(), poll: 0, retries: 5 });
  primary.signal("SIGSTOP");
  await eventually(() => replica.publish("two"));
  await serves("two");
});

test("the client's passwords and address map are used, and no password shows", async () => {
  const { primary, client } = await watched(1, ["requirepass hunter2-s"]);
  await primary.send("ACL", "SETUSER", "app", "on", ">hunter2-n", "~*", "&*", "+@all");
  const other = await redisForTest();
  await other.publish("mapped");
  const sentinelClientOptions = { password: "hunter2-s" };
  const nodeClientOptions = { username: "app", password: "hunter2-n" };
  await started({ client: client({ sentinelClientOptions, nodeClientOptions }) });
  expect(await primary.send("CLIENT", "LIST")).toContain("user=app");
  const nodeAddressMap = { [`127.0.0.1:${primary.port}`]: nodeOf(other) };
  await (await started({ client: client({ sentinelClientOptions, nodeAddressMap }) })).serves("mapped");

  const wrong = client({ sentinelClientOptions: { password: "hunter2" } });
  const refusal = await started({ client: wrong }).catch((error) => error);
  expect(refusal.message).toContain("Check the user name and password");
  expect(inspect(refusal, { depth: null })).not.toContain("hunter2");
});

test("a Sentinel client of version 5, which cannot be copied, is refused", async () => {
  const client = (await import("redis5")).createSentinel({
    name: "main",
    sentinelRootNodes: [nodeOf({ port: 1 })],
  });
  expect(() => redisSource({ client, project: "shop" })).toThrow("createSentinel() of version 6");
});
