import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { writeFiles } from "../support/project.js";
import { redisProject } from "../support/redis-project.js";
import { KEY, redisForTest } from "../support/releases.js";

const failure = (status, words) => ({ status, stdout: "", stderr: expect.stringContaining(words) });

test("publish, releases and rollback, as a team uses them", async () => {
  const redis = await redisForTest();
  const { root, cli } = redisProject(redis.url, { "prompts/a.md": "one" });
  const first = await cli("publish", "-m", "First\n\x1b[2Jé");
  expect(first).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^[0-9a-f]{16}\n$/),
    stderr: expect.stringContaining('first release of "shop"'),
  });
  const one = first.stdout.trim();
  expect(JSON.parse((await cli("publish", "--json")).stdout)).toEqual({
    id: one,
    previous: one,
    changed: false,
  });

  writeFiles(root, { "prompts/a@production.md": "two\n{% if" });
  expect(await cli("publish")).toEqual(failure(1, "prompts/a@production.md:2"));
  writeFiles(root, { "prompts/a@production.md": "two" });
  const two = (await cli("publish")).stdout.trim();
  expect(await cli("rollback", "--message", "Too curt")).toEqual({
    status: 0,
    stdout: `${one}\n`,
    stderr: `Rolled back to ${one}, in place of ${two}.\n`,
  });
  expect(await cli("rollback")).toEqual(failure(1, "no earlier release"));
  expect((await cli("releases")).stdout.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, "TIME")).toBe(
    `* ${one}  TIME  rollback  Too curt\n  ${two}  TIME  publish\n  ${one}  TIME  publish   First [2Jé\n`,
  );

  expect((await cli("rollback", two.slice(0, 6).toUpperCase())).stdout).toBe(`${two}\n`);
  await redis.send("HDEL", KEY, `release:${one}`);
  const rows = JSON.parse((await cli("releases", "--json")).stdout);
  expect([rows[0], rows.at(-1)]).toEqual([
    { id: two, action: "rollback", time: expect.any(String), message: "", current: true, stored: true },
    {
      id: one,
      action: "publish",
      time: expect.any(String),
      message: "First\n\x1b[2Jé",
      current: false,
      stored: false,
    },
  ]);
  expect(await cli("releases", "--project", "shpo")).toEqual(failure(1, 'Did you mean "shop"?'));
  expect((await cli("publish", "--project", "shpo")).stderr).toContain('Did you mean "shop"?');
});

test("releases --prune deletes old releases, and lists what is left", async () => {
  const redis = await redisForTest();
  const { cli } = redisProject(redis.url, {});
  const ids = [];
  for (let n = 0; n < 12; n++) ids.push((await redis.publish(`text ${n}`)).id);
  const left = async (...flags) => {
    const { stdout, stderr } = await cli("releases", "--json", "--prune", ...flags);
    return [stderr, JSON.parse(stdout).flatMap(({ id, stored }) => (stored ? ids.indexOf(id) : []))];
  };
  expect(await cli("releases", "--keep", "3")).toEqual(failure(2, "needs --prune"));
  expect(await cli("releases", "--prune", "--keep", ids[0].slice(0, 8))).toEqual(failure(2, "whole ids"));
  expect(await cli("releases", "--prune", "--keep", "0".repeat(16))).toEqual(
    failure(1, "nothing was pruned"),
  );
  expect(await left()).toEqual(["Deleted 2 old releases.\n", [11, 10, 9, 8, 7, 6, 5, 4, 3, 2]]);
  expect(await left("--keep", "3", "--keep", ids[4])).toEqual(["Deleted 6 old releases.\n", [11, 10, 9, 4]]);
});

test("--config publishes the files of a manager that reads from Redis, under its filters and validators", async () => {
  const redis = await redisForTest();
  const { root, cli, start } = redisProject(redis.url, {
    "texts/a.md": "{{ 'one' | shout }}",
    "app.mjs": `
      import { PromptManager, PromptValidator } from "promptconf";
      import { redisSource } from "promptconf/redis";
      export const prompts = new PromptManager("texts", {
        filters: { shout: (text) => text.toUpperCase() },
        sources: [redisSource({ url: process.env.REDIS_URL_FOR_PROMPTS, project: "shop", timeout: 60_000 })],
      });
      prompts.addValidator(new PromptValidator({ config: { temperature: { lte: 1 } } }));`,
    "main.cjs": `
      const { prompts } = require("./app.mjs");
      prompts.ready().then(() => console.log(prompts.a.render().text)).finally(() => prompts.close());`,
  });
  expect((await cli("publish", "--config", "app.mjs")).status).toBe(0);
  writeFiles(root, { "texts/a.md": "---\ntemperature: 2\n---\ntwo" });
  expect(await cli("publish", "--config", "app.mjs")).toEqual(failure(1, "temperature"));
  expect(await start(["main.cjs"])).toMatchObject({ status: 0, stdout: "ONE\n" });
});

test("a slip or an outage is explained, and never shows the password", async () => {
  const redis = await redisForTest();
  const url = redis.url.replace("//", "//me:hunter2@");
  const { cli } = redisProject(url, { "prompts/a.md": "x" });
  const results = await Promise.all([
    cli("releases"),
    cli("releases", `--url=${url}`),
    cli("rollback", url),
    cli("rollback", "--config", "app.mjs"),
    cli("publish", "--project", url),
    cli("publish", "--redis", url.replace("redis:", "http:")),
    cli("publish", "--help"),
  ]);
  await redis.kill();
  results.push(await cli("publish"));
  expect(results).toEqual([
    failure(1, "Check the user name and password"),
    failure(2, "unknown option"),
    failure(2, "hex digits"),
    failure(2, "Leave it out"),
    failure(2, "needs a name"),
    failure(2, "URL cannot be read"),
    { status: 0, stdout: expect.stringContaining("Example:"), stderr: "" },
    failure(1, "ECONNREFUSED"),
  ]);
  expect(JSON.stringify(results)).not.toContain("hunter2");
});

test("without the redis package, the entry loads, and a use says how to install it", async () => {
  const { url } = await redisForTest();
  const { cli, node } = installedProject({
    "main.mjs": `
      import { PromptManager } from "promptconf";
      import { redisSource } from "promptconf/redis";
      const prompts = new PromptManager({ sources: [redisSource({ url: "${url}", project: "shop" })] });
      await prompts.ready().catch((error) => console.log(error.code, error.message));`,
  });
  const options = { env: { REDIS_URL_FOR_PROMPTS: undefined } };
  expect(node(["main.mjs"], options).stdout).toMatch(/^ERR_PROMPT_SOURCE .*npm install redis/s);
  expect(cli(["releases", "--redis", url, "--project", "shop"], options)).toEqual(
    failure(1, "npm install redis"),
  );
  expect(cli(["releases", "--project", "shop"], options)).toEqual(failure(2, "--redis"));
});

test("the time that publish takes to compare releases does not count against Redis", async () => {
  const redis = await redisForTest();
  await redis.publish("one");
  const { cli } = redisProject(redis.url, {
    "prompts/a.md": "two",
    // Each load of the files takes so long that every time limit which is running expires.
    "app.mjs": `
      import { PromptManager } from "promptconf";
      const { setTimeout: set, clearTimeout: clear } = globalThis;
      const limits = new Map();
      globalThis.setTimeout = (expire, ms, ...rest) => {
        const timer = set(expire, ms, ...rest);
        if (ms !== 30_000) return timer;
        limits.set(timer, expire);
        console.error("A time limit runs.");
        return timer;
      };
      globalThis.clearTimeout = (timer) => limits.delete(timer) + clear(timer);
      const parse = () => {
        for (const expire of limits.values()) expire();
        return {};
      };
      export default new PromptManager({ formats: { slow: parse } });`,
    "prompts/data.slow": "x",
  });
  expect(await cli("publish", "--config", "app.mjs")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("A time limit runs."),
  });
});
