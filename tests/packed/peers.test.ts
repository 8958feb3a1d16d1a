import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { run } from "../support/installed.js";
import { install } from "../support/npm.js";
import { folderWith } from "../support/project.js";
import { redisForTest } from "../support/releases.js";

const FILES = {
  "prompts/a.md": "one",
  "other/a.md": "two",
  "main.js": `
    import { PromptError, PromptManager } from "promptconf";
    import { tokenizer } from "promptconf/llm";
    import { redisSource } from "promptconf/redis";
    import redis from "redis";

    const url = process.env.REDIS_URL_FOR_PROMPTS;
    async function served(where) {
      const prompts = new PromptManager({ sources: [redisSource({ ...where, project: "shop", retries: 0, timeout: 60_000 })] });
      await prompts.ready().finally(() => prompts.close());
      return prompts.a.render().text;
    }
    const client = redis.createClient({ url });
    const uses = {
      files: () => new PromptManager("prompts/").a.render().text,
      url: () => served({ url }),
      client: () => served({ client }),
      tokens: () => ["नमस्ते दुनिया", "<|endoftext|>"].map(tokenizer),
    };
    const results = {};
    for (const [name, use] of Object.entries(uses)) {
      try {
        results[name] = await use();
      } catch (error) {
        if (!(error instanceof PromptError)) throw error;
        results[name] = error.name + ": " + error.message;
      }
    }
    // A client of redis 3 connects by itself.
    if (client.connection_options) client.end(true);
    console.log(JSON.stringify(results));`,
};

/** An app that has these exact versions, and then installs the package with no flag that relaxes peers. */
async function appWith(versions) {
  const [root, { url }] = [folderWith(FILES), await redisForTest()];
  const packages = Object.entries(versions).map((pair) => pair.join("@"));
  // No test here opens a database, so SQLite need not be compiled.
  install(
    root,
    ["--ignore-scripts", "--save-exact", ...packages],
    ["--ignore-scripts", inject("packed").tarball],
  );
  for (const [name, version] of Object.entries(versions))
    expect(JSON.parse(readFileSync(join(root, "node_modules", name, "package.json"), "utf8")).version).toBe(
      version,
    );
  expect(run(root, "npm", ["ls", "--all"]).status).toBe(0);

  const node = (...args) => run(root, process.execPath, args, { env: { REDIS_URL_FOR_PROMPTS: url } });
  return {
    cli: (command, ...args) =>
      node("node_modules/promptconf/dist/cli.js", command, "--project", "shop", ...args),
    results() {
      const { status, stdout, stderr } = node("main.js");
      expect([status, stderr]).toEqual([0, ""]);
      return JSON.parse(stdout);
    },
  };
}

test.each([
  { redis: "3.1.2", "gpt-tokenizer": "2.1.2", "better-sqlite3": "7.6.2" },
  { redis: "4.0.0", "gpt-tokenizer": "2.5.1" },
  { redis: "4.5.1", "gpt-tokenizer": "3.2.0" },
])("it installs beside %j, and a use names the version that it needs", async (versions) => {
  const { cli, results } = await appWith(versions);
  const oldRedis = (start) =>
    expect.stringMatching(new RegExp(`^${start}.*"redis" 4\\.6 or later.*npm install redis@latest`, "s"));
  expect(results()).toEqual({
    files: "one",
    url: oldRedis("SourceError"),
    client: oldRedis("ConfigValueError"),
    tokens: expect.stringMatching(
      /^LoadError.*"gpt-tokenizer" 3\.4 or later.*npm install gpt-tokenizer@latest/s,
    ),
  });
  expect(cli("publish")).toEqual({ status: 1, stdout: "", stderr: oldRedis("") });
});

test.each([
  { redis: "4.6.0", "gpt-tokenizer": "3.4.0", "better-sqlite3": "11.10.0", "@aws-sdk/client-ssm": "3.0.0" },
  { redis: "5.0.0", "gpt-tokenizer": "4.0.0" },
])("it installs beside %j, and serves, counts and publishes with them", async (versions) => {
  const { cli, results } = await appWith(versions);
  const first = cli("publish");
  expect(first.status).toBe(0);
  expect(cli("publish", "--files", "other/").status).toBe(0);
  expect(cli("rollback")).toMatchObject({ status: 0, stdout: first.stdout });
  expect(JSON.parse(cli("releases", "--json").stdout).map(({ action }) => action)).toEqual([
    "rollback",
    "publish",
    "publish",
  ]);
  expect(cli("releases", "--project", "shpo").stderr).toContain('Did you mean "shop"?');
  expect(results()).toEqual({ files: "one", url: "one", client: "one", tokens: [5, 7] });
});
