import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { createClient, RESP_TYPES } from "redis";
import { describe, expect, onTestFinished, test } from "vitest";
import { sha256 } from "../../../src/shared/hash.js";
import { redisSource } from "../../../src/stores/redis/index.js";
import { prune } from "../../../src/tools/publish/prune.js";
import { errorOf, folderWith, project } from "../../support/project.js";
import { CLIENTS, useClient } from "../../support/redis-clients.js";
import { clientCount, started } from "../../support/redis-source.js";
import { KEY, publisher, redisForTest, releaseOf } from "../../support/releases.js";
import { eventually } from "../../support/source-contract.js";

const newCache = () => join(folderWith(), "cache.json");

describe("a server", () => {
  test("polls for a release whose message it missed, and downloads each release once", async () => {
    const redis = await redisForTest();
    await redis.publish("one");
    const { serves, errors } = await started({ url: redis.url, poll: 10 });
    const { id, text } = releaseOf({ "prompts/a.md": "two" });
    await redis.send("HSET", KEY, `release:${id}`, text, "current", id);
    await serves("two");
    await redis.send("HDEL", KEY, `release:${id}`);
    await redis.send("CONFIG", "RESETSTAT");
    await eventually(async () =>
      expect(await redis.send("INFO", "commandstats")).toMatch(/hmget:calls=\d\d/),
    );
    expect(errors).toEqual([]);
  });

  test("stays on a pinned release, holds no connection, and takes no other release's cache", async () => {
    const redis = await redisForTest();
    const [{ id }, cache] = [await redis.publish("one"), newCache()];
    await redis.publish("two");
    const pinned = await started({ url: redis.url, release: id });
    await eventually(async () => expect(await clientCount(redis)).toBe(0));
    await expect(started({ url: redis.url, release: "0".repeat(16) })).rejects.toThrow("is not in Redis");
    await (await started({ url: redis.url, cache })).prompts.close();
    await redis.kill();
    expect([await pinned.prompts.reload(), pinned.prompts.a.template]).toEqual([true, "one"]);
    await expect(started({ url: redis.url, release: id, cache })).rejects.toThrow("belongs to");
  });

  test("starts on its cache while Redis is down, and catches up", async () => {
    const [redis, cache] = [await redisForTest(), newCache()];
    await redis.publish("one");
    await (await started({ url: redis.url, cache })).prompts.close();
    await redis.publish("two");
    await redis.kill();
    const { prompts, errors, serves } = await started({ url: redis.url, cache });
    expect([prompts.a.template, errors[0].message]).toEqual(["one", expect.stringContaining("cache file")]);
    await redis.start();
    await serves("two");
  });

  test("does not start on a project that has no release, though it has files", async () => {
    const redis = await redisForTest();
    await redis.publish("one");
    const sources = [redisSource({ url: redis.url, project: "shpo", retries: 0, timeout: 60_000 })];
    await expect(project({ "prompts/a.md": "file" }, { sources }).prompts.ready()).rejects.toThrow(
      `${redis.url}/0 shpo: This project has no current release.`,
    );
    await expect(started({ url: `${redis.url}/1` })).rejects.toThrow("/1 shop: This project has no");
  });

  const newer = JSON.stringify({ promptconfRelease: 2 });
  const newerId = sha256(newer).slice(0, 16);
  const changed = releaseOf.bind(null, { "prompts/a.md": "two" });
  test.each([
    ["flushed", (redis) => redis.send("FLUSHALL"), "no current release"],
    [
      "evicted",
      async (redis) => {
        await redis.send("CONFIG", "SET", "maxmemory-policy", "allkeys-lru", "maxmemory", 1);
        await eventually(async () => expect(await redis.send("DBSIZE")).toBe(0));
        await redis.send("CONFIG", "SET", "maxmemory", 0);
      },
      "no current release",
    ],
    ["pointing at nothing", (redis) => redis.send("HSET", KEY, "current", changed().id), "is not in Redis"],
    ["pointing at no id", (redis) => redis.send("HSET", KEY, "current", "x"), "no current release"],
    [
      "edited",
      (redis, { id, text } = changed()) =>
        redis.send("HSET", KEY, "current", id, `release:${id}`, text.replace("two", "owt")),
      "is corrupt",
    ],
    [
      "on a newer release format",
      (redis) => redis.send("HSET", KEY, "current", newerId, `release:${newerId}`, newer),
      "has format 2",
    ],
  ])("keeps its release when the project is %s, until the next publish", async (_what, damage, words) => {
    const [redis, cache] = [await redisForTest(), newCache()];
    await redis.publish("one");
    const running = await started({ url: redis.url, poll: 20, cache });
    await damage(redis);
    await running.tells(words);
    await expect(started({ url: redis.url })).rejects.toThrow(words);
    const fresh = await started({ url: redis.url, cache });
    expect([running, fresh].map(({ prompts }) => prompts.a.render().text)).toEqual(["one", "one"]);
    await redis.publish("two");
    for (const { serves } of [running, fresh]) await serves("two");
  });

  test("reads through a client with its own prefix, types and cache, and leaves that client alone", async () => {
    const redis = await redisForTest();
    await redis.publish("one");
    const client = createClient({
      url: redis.url,
      keyPrefix: "app:",
      clientSideCache: {},
      commandOptions: { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } },
    });
    await client.connect();
    onTestFinished(() => client.destroy());
    const { prompts, serves } = await started({ client, poll: 0 });
    await redis.publish("two");
    await serves("two");
    await prompts.close();
    expect([await client.ping(), client.isPubSubActive, client.listenerCount("error")]).toEqual([
      "PONG",
      false,
      0,
    ]);
    await eventually(async () => expect(await clientCount(redis)).toBe(1));
  });
});

describe.each(CLIENTS)("access with the package %s", (name) => {
  useClient(name);
  const withUser = (redis, login) => redis.url.replace("//", `//${login}@`);

  test("the rules in the manual are enough, and no password shows anywhere", async () => {
    const [redis, cache] = [await redisForTest(), newCache()];
    const page = readFileSync(new URL("../../../docs/redis.md", import.meta.url), "utf8");
    for (const [rule] of page.matchAll(/^ACL SETUSER .*/gm))
      await redis.send(...rule.replace("PASSWORD", "hunter2/#@").split(" "));
    const { publish, rollBack, use } = publisher(withUser(redis, "publisher:hunter2%2F%23%40"));
    const { id } = await publish("one");
    const url = withUser(redis, "server:hunter2%2F%23%40");
    const { prompts, serves } = await started({ url, cache, poll: 0 });
    await publish("two");
    await serves("two");
    await rollBack(id);
    await serves("one");
    await publish("three");
    await publish("four");
    expect(await use((store) => prune(store, { count: 0, ids: [] }))).toHaveLength(2);
    await expect(publisher(url).publish("five")).rejects.toThrow("Allow this Redis user");

    const refusal = await started({ url: withUser(redis, "server:hunter2x") }).catch((error) => error);
    expect(refusal.message).toContain("Check the user name and password");
    const shown = [
      refusal,
      prompts.inspect(),
      redisSource({ url, project: "shop" }),
      readFileSync(cache, "utf8"),
    ];
    expect(inspect(shown, { depth: null, showHidden: true })).not.toContain("hunter2");
  });

  test("a server that repeats an unknown command's arguments does not give the password away", async () => {
    const redis = await redisForTest({ args: ["--rename-command", "AUTH", ""] });
    const refusal = await started({ url: withUser(redis, ":hunter2") }).catch((error) => error);
    expect(refusal.message).toContain("unknown command");
    expect(inspect(refusal, { depth: null })).not.toContain("hunter2");
  });

  test.each([
    ["the command", ["allchannels", "-subscribe"], [], /NOPERM/],
    ["the channel", ["resetchannels"], [], /NOPERM/],
    ["a Redis without it", [], ["--rename-command", "SUBSCRIBE", ""], /unknown command/],
  ])("a server that may not subscribe polls, and says so once: %s", async (_what, rules, args, reason) => {
    const redis = await redisForTest({ args });
    await redis.send("ACL", "SETUSER", "deaf", "on", ">hunter2", "~*", "+@all", ...rules);
    await redis.publish("one");
    const url = withUser(redis, "deaf:hunter2");
    const { prompts, serves, errors, warnings } = await started({ url, poll: 20 });
    await redis.publish("two");
    await serves("two");
    expect([errors, warnings]).toMatchObject([
      [],
      [{ code: "PROMPT_SOURCE", message: expect.stringMatching(reason) }],
    ]);
    await eventually(async () => expect(await clientCount(redis)).toBe(1));
    await prompts.close();

    const source = redisSource({ url, project: "shop", poll: 0 });
    onTestFinished(source.close);
    await source.load(new AbortController());
    expect(source.poll).toBe(5000);
  });

  test("a publisher that may not announce still publishes, and says so", async () => {
    const redis = await redisForTest();
    await redis.send("ACL", "SETUSER", "quiet", "on", ">p", "~*", "+@all", "resetchannels");
    const { id, outcome } = await publisher(withUser(redis, "quiet:p")).publish("one");
    expect([outcome, await redis.send("HGET", KEY, "current")]).toEqual(["unannounced", id]);
  });
});

test.each([
  ["redis://:hunter2@127.0.0.1", "an object of options"],
  [{ project: "shop", url: undefined }, "from an environment variable"],
  [{ project: "shop" }, "neither"],
  [{ project: "shop", url: "redis://127.0.0.1", client: {} }, "both"],
  [{ project: "shop", client: { duplicate() {} } }, "cannot use this client"],
  [{ project: "shop", client: null }, "cannot use this client"],
  [{ project: "shop", url: "redis://127.0.0.1", pol: 1 }, 'Did you mean "poll"'],
  [{ project: "shop", url: "redis://127.0.0.1", release: "" }, "whole id"],
  [{ url: "redis://127.0.0.1" }, "needs a name"],
  [{ project: "a}b", url: "redis://127.0.0.1" }, "needs a name"],
  ...["", "127.0.0.1:6379", "redis://", "http://:hunter2@127.0.0.1", "redis://:hunter2%@127.0.0.1"]
    .concat(["/", "?", "#"].map((stray) => `redis://user:1${stray}hunter2@127.0.0.1`))
    .map((url) => [{ project: "shop", url }, "URL cannot be read"]),
])("redisSource(%j) is refused", (options, words) => {
  const error = errorOf(() => redisSource(options));
  expect(error).toMatchObject({ name: "ConfigValueError", message: expect.stringContaining(words) });
  expect(inspect(error)).not.toContain("hunter2");
});
