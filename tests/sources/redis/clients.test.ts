import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { describe, expect, test } from "vitest";
import { CLIENTS, useClient } from "../../support/redis-clients.js";
import { clientCount, server, started, watchSockets } from "../../support/redis-source.js";
import { clusterForTest, redisForTest } from "../../support/releases.js";
import { eventually } from "../../support/source-contract.js";

describe.each(CLIENTS)("with the package %s", (name) => {
  const { createClient, createCluster } = useClient(name);
  const clusterOf = (nodes, options) =>
    createCluster({ rootNodes: nodes.map(({ url }) => ({ url })), ...options });

  test("a URL is served by that package", async () => {
    const redis = await redisForTest();
    const client = await redis.use(({ connection, signal }) => connection.call(async (made) => made, signal));
    expect(client.duplicate).toBe(createClient({ url: redis.url }).duplicate);
  });

  describe.each([
    ["a URL", ({ url }) => ({ url })],
    ["a client", ({ port }) => ({ client: createClient({ socket: { host: "127.0.0.1", port } }) })],
  ])("a server on %s", (_what, on) => {
    test("subscribes again, without a word, when its connections are cut", async () => {
      const redis = await redisForTest();
      await redis.publish("0");
      const { serves, errors } = await started({ ...on(redis), poll: 0 });
      for (const type of ["pubsub", "normal"]) {
        await redis.send("CLIENT", "KILL", "TYPE", type);
        await redis.publish(type);
        await serves(type);
      }
      expect([errors, await clientCount(redis)]).toEqual([[], 2]);
    });

    test("gives up on a Redis that hangs, and starts afresh when it answers again", async () => {
      const redis = await redisForTest();
      await redis.publish("one");
      const { prompts, serves, tells } = await started({ ...on(redis), timeout: 500, retries: 20 });
      redis.signal("SIGSTOP");
      expect(await prompts.reload()).toBe(false);
      await tells("within 500 ms");
      // This one hangs in the handshake.
      expect(await prompts.reload()).toBe(false);
      redis.signal("SIGCONT");
      await redis.publish("two");
      await serves("two");
      await prompts.close();
      await eventually(async () => expect(await clientCount(redis)).toBe(0));
    });

    test("leaves no socket open when it is closed while connecting", async () => {
      const redis = await redisForTest();
      await redis.publish("one");
      const { prompts } = server(on(redis));
      const { allClose } = watchSockets();
      const closeNow = () => queueMicrotask(() => prompts.close());
      subscribe("net.client.socket", closeNow);
      await prompts.ready().catch(() => undefined);
      unsubscribe("net.client.socket", closeNow);
      await allClose();
    });
  });

  test("a cluster client keeps its node options, passes a dead root node, and hears of cut connections", async () => {
    const [{ nodes, holder }, dead] = [await clusterForTest(), await redisForTest()];
    await dead.kill();
    await holder.publish("0");
    const client = clusterOf([dead, ...nodes], { defaults: { name: "mine" } });
    const { serves, errors } = await started({ client, poll: 0 });
    expect(await holder.send("CLIENT", "LIST")).toContain("name=mine");
    for (const type of ["pubsub", "normal"]) {
      for (const node of nodes) await node.send("CLIENT", "KILL", "TYPE", type);
      await holder.publish(type);
      await serves(type);
    }
    expect(errors).toEqual([]);
  });

  test("a cluster client gives up on nodes that hang or are down, and leaves no socket open", async () => {
    const { nodes, holder } = await clusterForTest();
    const { allClose } = watchSockets();
    for (const node of nodes) node.signal("SIGSTOP");
    await expect(started({ client: clusterOf(nodes), timeout: 500 })).rejects.toThrow("within 500 ms");
    await allClose();
    for (const node of nodes) node.signal("SIGCONT");
    await holder.kill();
    await expect(started({ client: clusterOf(nodes) })).rejects.toThrow("ECONNREFUSED");
    await allClose();
  });

  test("the search for similar projects reads each page once", async () => {
    const redis = await redisForTest();
    const names = Array.from({ length: 2500 }, (_, n) => `p${n}`);
    await redis.send("MSET", ...names.flatMap((project) => [`promptconf:{${project}}`, ""]));
    expect((await redis.use((store) => store.neighbours())).sort()).toEqual(names.sort());
  });
});

test("a redis 4 client in legacy mode serves", async () => {
  const { createClient } = await import("redis4");
  const redis = await redisForTest();
  await redis.publish("one");
  const { prompts } = await started({ client: createClient({ url: redis.url, legacyMode: true }) });
  expect(prompts.a.template).toBe("one");
});
