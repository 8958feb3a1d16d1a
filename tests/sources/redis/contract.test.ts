import { describe, expect, onTestFinished, test } from "vitest";
import { redisSource } from "../../../src/stores/redis/index.js";
import { project } from "../../support/project.js";
import { CLIENTS, useClient } from "../../support/redis-clients.js";
import { clusterForTest, KEY, publisher, redisForTest, releaseOf } from "../../support/releases.js";
import { eventually, sourceContract } from "../../support/source-contract.js";

// With no polling, every change must come by pub/sub or with the reconnection.
const BASE = { project: "shop", poll: 0, timeout: 60_000 };

function storeOn(redis, where) {
  return {
    put(models) {
      const sections = Object.entries(models).map(([section, model]) => [section, { a: { model } }]);
      const settings = JSON.stringify(Object.fromEntries(sections));
      return redis.put(releaseOf({ "prompts/a.md": "x", "prompts.json": settings }));
    },
    options: () => ({ sources: [redisSource({ ...where(), ...BASE, retries: 1 })] }),
    origin: /^release [0-9a-f]{16}$/,
    stop: redis.kill,
    resume: redis.start,
  };
}

describe.each(CLIENTS)("with the package %s", (name) => {
  const redisPackage = useClient(name);

  sourceContract("Redis by URL", async () => {
    const redis = await redisForTest();
    return storeOn(redis, () => ({ url: redis.url }));
  });

  sourceContract("Redis by the user's client", async () => {
    const redis = await redisForTest();
    return storeOn(redis, () => ({ client: redisPackage.createClient({ url: redis.url }) }));
  });

  test("a cluster serves by any node's URL and by a cluster client, also after its key's node restarts", async () => {
    const { nodes, holder, other, formed } = await clusterForTest();
    await expect(other.send("HLEN", KEY)).rejects.toThrow("MOVED");

    const { publish, rollBack } = publisher(other.url);
    await publish("one");
    const client = redisPackage
      .createCluster({ rootNodes: nodes.map(({ url }) => ({ url })) })
      .on("error", () => undefined);
    await client.connect();
    onTestFinished(() => client.disconnect());
    const servers = [{ url: other.url }, { client }].map(
      (where) => project({}, { sources: [redisSource({ ...where, ...BASE })] }).prompts,
    );
    for (const prompts of servers) {
      onTestFinished(() => prompts.close());
      await prompts.ready();
    }
    const allServe = (text) =>
      eventually(() => expect(servers.map(({ a }) => a.template)).toEqual([text, text]));
    await allServe("one");
    await publish("two");
    await allServe("two");

    await holder.kill();
    await holder.start();
    await formed();
    await rollBack();
    await allServe("one");

    await Promise.all(servers.map((prompts) => prompts.close()));
    expect(await client.hGet(KEY, "moves")).toBe("3");
    await eventually(async () => {
      for (const node of nodes) expect(await node.send("PUBSUB", "CHANNELS")).toEqual([]);
    });
  });
});
