import { expect, test } from "vitest";
import { rollBack } from "../../../src/tools/publish/moves.js";
import { prune } from "../../../src/tools/publish/prune.js";
import { KEY, redisForTest, releaseOf } from "../../support/releases.js";

const idOf = (text) => releaseOf({ "prompts/a.md": text }).id;
const stored = (redis) =>
  redis.send("HGETALL", KEY).then(
    (fields) => fields.sort(),
    () => redis.send("GET", KEY),
  );

// A capital publishes that text, "<A" rolls back to it, and "<" rolls back one step.
test.each([
  ["goes further back each time", "A B C < <", "A"],
  ["skips a release that was rolled back", "A B < C <", "A"],
  ["undoes a publish of earlier content", "A B A <", "B"],
  ["is not held up by a repeated publish", "A B B B <", "A"],
  ["goes on from where an id took it", "A B C D <B <", "A"],
  ["undoes a roll forward", "A B C <A <C <", "A"],
  ["stops at the first release", "A B < <", undefined],
  ["has nowhere to go from the only release", "A <", undefined],
])("rollback %s: %s", async (_what, steps, expected) => {
  const redis = await redisForTest();
  const run = async () => {
    for (const step of steps.split(" "))
      await (step[0] === "<" ? redis.rollBack(step[1] && idOf(step[1])) : redis.publish(step));
  };
  if (expected) await run();
  else await expect(run()).rejects.toThrow("no earlier release");
  expect(await redis.send("HGET", KEY, "current")).toBe(idOf(expected ?? "A"));
});

test.each([
  ["the most recent", "A B C D E", 3, "", "C D E"],
  ["the current one and the one before", "A B C D", 0, "", "C D"],
  ["one that was current lately, though it is old", "A B C D <A", 2, "", "A D"],
  ["where a rollback would go", "A B C D < E", 1, "", "C E"],
  ["one that is named", "A B C D", 2, "A", "A C D"],
  ["all of a few", "A B", 10, "", "A B"],
])("pruning keeps %s: %s", async (_what, steps, count, pinned, expected) => {
  const redis = await redisForTest();
  for (const step of steps.split(" "))
    await (step[0] === "<" ? redis.rollBack(step[1] && idOf(step[1])) : redis.publish(step));
  const history = await redis.history();
  await redis.use((store) => prune(store, { count, ids: [...pinned].map(idOf) }));
  expect((await redis.use((store) => store.ids())).sort()).toEqual(expected.split(" ").map(idOf).sort());
  expect(await redis.history()).toEqual(history);
});

test("pruning and a rollback at the same moment never leave the current release deleted", async () => {
  const redis = await redisForTest();
  for (const text of "ABCD") await redis.publish(text);
  const pruneAll = (store) => prune(store, { count: 0, ids: [] });
  /** Lets `other` run just before the store's first call of `method`. */
  const racing = (method, other, work) =>
    redis.use((store) => {
      store[method] = async (...given) => {
        delete store[method];
        await other();
        return store[method](...given);
      };
      return work(store);
    });

  expect(await racing("remove", () => redis.rollBack(idOf("B")), pruneAll)).toEqual(["D", "C"].map(idOf));
  for (const text of "EF") await redis.publish(text);
  const toA = async (store) => rollBack(store, await store.state(), idOf("A"), "");
  await expect(racing("move", () => redis.use(pruneAll), toA)).rejects.toThrow("was not made");
  expect(await redis.send("HGET", KEY, "current")).toBe(idOf("F"));
});

test("the same content again changes nothing, unless the stored copy is damaged", async () => {
  const redis = await redisForTest();
  const { id } = await redis.publish("A");
  const before = await stored(redis);
  expect([await redis.publish("A"), await redis.rollBack(id.slice(0, 4))]).toMatchObject([
    { id, outcome: "unchanged" },
    { id, outcome: "unchanged" },
  ]);
  expect(await stored(redis)).toEqual(before);
  await redis.send("HSET", KEY, `release:${id}`, "{");
  expect(await redis.publish("A")).toMatchObject({ id, outcome: "announced" });
  expect(await redis.use((store) => store.content(id))).toMatchObject({ replacesFiles: true });
});

test("rollback refuses a release that is corrupt, deleted, unknown or ambiguous", async () => {
  const redis = await redisForTest();
  const [a, b] = [await redis.publish("A"), await redis.publish("B")];
  await redis.send("HSET", KEY, `release:${a.id}`, "{", `release:${b.id.slice(0, 4)}${"0".repeat(12)}`, "");
  await expect(redis.rollBack()).rejects.toThrow("is corrupt");
  await expect(redis.rollBack(b.id.slice(0, 4))).rejects.toThrow("Several ids");
  await redis.send("HDEL", KEY, `release:${a.id}`);
  await expect(redis.rollBack()).rejects.toThrow("is not in Redis");
  await expect(redis.rollBack(a.id)).rejects.toThrow("no release");
  expect(await redis.send("HMGET", KEY, "current", "moves")).toEqual([b.id, "2"]);
});

test("a damaged record stops only a rollback that would have to guess", async () => {
  const redis = await redisForTest();
  for (const text of ["A", "B", "C"]) await redis.publish(text);
  await redis.send("HSET", KEY, "move:2", "null");
  await expect(redis.rollBack()).rejects.toThrow("Give an id");
  expect(await redis.rollBack(idOf("B"))).toMatchObject({ id: idOf("B"), previous: idOf("C") });
});

test("publishers at once are all recorded, each after the one that it replaced", async () => {
  const redis = await redisForTest();
  const moved = await Promise.all(Array.from({ length: 12 }, (_, n) => redis.publish(String(n))));
  const ids = (await redis.history()).map(({ id }) => id);
  expect(ids.toSorted()).toEqual(moved.map(({ id }) => id).sort());
  for (const { id, previous } of moved) expect(previous).toBe(ids[ids.indexOf(id) - 1]);
  expect(await redis.send("HGET", KEY, "current")).toBe(ids.at(-1));
});

test("two rollbacks at once go one step back, not two", async () => {
  const redis = await redisForTest();
  for (const text of ["A", "B", "C"]) await redis.publish(text);
  const seen = await redis.use((store) => store.state());
  await redis.rollBack();
  await expect(redis.use((store) => rollBack(store, seen, undefined, ""))).rejects.toThrow("Someone else");
  expect(await redis.send("HGET", KEY, "current")).toBe(idOf("B"));
});

test.each([
  ["a newer layout", ["HSET", KEY, "format", "2"], "has format 2"],
  ["a damaged count", ["HSET", KEY, "moves", "-1"], "no count"],
  ["another program's key", ["SET", KEY, "mine"], "Something else has"],
  ["a full Redis", ["CONFIG", "SET", "maxmemory", 1], "Free some memory"],
])("a publish writes nothing into %s", async (_what, command, words) => {
  const redis = await redisForTest();
  await redis.publish("A");
  await redis.send(...command);
  const before = await stored(redis);
  await expect(redis.publish("B")).rejects.toThrow(words);
  expect(await stored(redis)).toEqual(before);
});
