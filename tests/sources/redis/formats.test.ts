import { readFileSync } from "node:fs";
import { createClient } from "redis";
import { expect, onTestFinished, test } from "vitest";
import { redisSource } from "../../../src/stores/redis/index.js";
import { project } from "../../support/project.js";
import { KEY, redisForTest } from "../../support/releases.js";
import { eventually } from "../../support/source-contract.js";

// Users have these formats in store, so the samples are never made again: a new format gets a folder of its own.
const sample = (path) => readFileSync(new URL(`../../../fixtures/formats/${path}`, import.meta.url), "utf8");

async function expectAsWritten(prompts, format) {
  onTestFinished(() => prompts.close());
  await prompts.ready();
  const { renders, assignments } = JSON.parse(sample(`${format}/expected.json`));
  expect([renders.length, Object.keys(assignments).length]).toEqual([4, 12]);
  for (const { env, variant, ...expected } of renders) {
    const node = prompts.forEnv(env).support.reply.variant(variant);
    const { text, hash, fingerprint, config } = node.render({ user: "Ada" });
    expect({ text, hash, fingerprint, config }).toEqual(expected);
  }
  for (const [user, variant] of Object.entries(assignments))
    expect(prompts.support.reply.assign(user).render({ user }).variant ?? "default").toBe(variant);
}

test("a project in Redis of format 1 is served, and its history can be rolled back", async () => {
  const redis = await redisForTest();
  await redis.send("HSET", KEY, ...Object.entries(JSON.parse(sample("redis-release/1/hash.json"))).flat());
  const { prompts } = project({}, { sources: [redisSource({ url: redis.url, project: "shop" })] });
  await expectAsWritten(prompts, "redis-release/1");
  expect(await redis.rollBack()).toMatchObject({ id: "326cd9e7872ca60e", previous: "955442f2a22695a7" });
  await eventually(() => expect(prompts.keys()).toEqual(["old", "support.reply"]));
});

test("a cache file of format 1 is served", async () => {
  const { url } = await redisForTest();
  const source = redisSource({
    client: createClient({ url }),
    project: "shop",
    cache: "cache.json",
    retries: 0,
  });
  const { prompts } = project({ "cache.json": sample("cache-file/1/cache.json") }, { sources: [source] });
  await expectAsWritten(prompts, "cache-file/1");
});
