import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { writeFiles } from "../support/project.js";
import { redisProject } from "../support/redis-project.js";
import { redisForTest } from "../support/releases.js";
import { repositoryIn } from "../support/repository.js";

const schemas = (type) =>
  `export const Reply = { type: "object", properties: { score: { type: "${type}" } } };`;
const FILES = {
  "prompts/a.md": "---\nresponse_schema: Reply\n---\n{{ user }}",
  "prompts/b.md": "B",
  "prompts/schemas.mjs": schemas("number"),
};
const BREAKING = { "prompts/b@production.md": "B\n{{ plan }}", "prompts/schemas.mjs": schemas("string") };
const NEEDS = '"b" now needs the variable "plan".';
const RETYPED = 'The reply field "score" of "a" is now string, and was number.';

test("contract writes the file that package.json names, which check and diff then hold changes to", () => {
  const { root, cli } = installedProject({
    ...FILES,
    "package.json": '{ "promptconf": { "contract": "contract.json" } }',
    ".secrets.toml": "default.variables.user = 'hunter22'",
  });
  expect(cli(["contract", "--out", "package.json"]).stderr).toContain("no contract, so it is left");
  expect(cli(["contract", "--out", "contract.json"])).toMatchObject({ status: 0 });
  const contract = JSON.parse(readFileSync(join(root, "contract.json"), "utf8"));
  expect(contract.prompts.a).toMatchObject([{ variants: { default: { required: ["user"] } } }]);
  expect(cli(["check"]).status).toBe(0);

  repositoryIn(root);
  writeFiles(root, BREAKING);
  const checked = cli(["check", "--contract", "contract.json", "--json"]);
  expect(checked.status).toBe(1);
  expect(JSON.parse(checked.stdout).findings.filter(({ severity }) => severity === "error")).toMatchObject([
    { message: RETYPED, file: "prompts/a.md", line: 2 },
    { message: NEEDS, file: "prompts/b@production.md", line: 2, environments: ["production"] },
  ]);
  expect(cli(["check", "--contract", "absent.json"])).toMatchObject({ status: 1 });

  const { status, stdout } = cli(["diff", "--ref", "HEAD"]);
  expect(status).toBe(0);
  expect(stdout).toContain(`Breaking change in production: prompts/b@production.md:2: ${NEEDS}`);
  expect(stdout).toContain(RETYPED);
  expect(cli(["diff", "--ref", "HEAD", "--markdown"]).stdout).toContain(
    `\n> \`Breaking change in production: prompts/b@production.md:2: ${NEEDS}\`\n`,
  );
  expect(JSON.parse(cli(["diff", "development", "production", "--json"]).stdout).breaking).toMatchObject([
    { message: NEEDS },
  ]);
});

test("types and build run before the contract has been written", () => {
  const { cli } = installedProject({
    ...FILES,
    "package.json": '{ "promptconf": { "contract": "contract.json" } }',
  });
  expect(cli(["types", "--out", "prompts.gen.ts"])).toMatchObject({ status: 0 });
  expect(cli(["build", "--out", "prompts.bundle.mjs"])).toMatchObject({ status: 0 });
});

test("publish refuses what breaks a contract, and without one warns of it", async () => {
  const redis = await redisForTest();
  const { root, cli, start } = redisProject(redis.url, FILES);
  await start(["node_modules/promptconf/dist/cli.js", "contract", "--out", "c.json"]);
  expect(await cli("publish", "--contract", "c.json")).toMatchObject({ status: 0 });
  writeFiles(root, BREAKING);
  for (const [args, status, moves] of [
    [["--contract", "c.json"], 1, 1],
    [[], 0, 2],
  ]) {
    const result = await cli("publish", ...args);
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(`b@production.md:2: ${NEEDS}`) });
    expect(result.stderr).toContain(RETYPED);
    expect(await redis.history()).toHaveLength(moves);
  }
  writeFiles(root, { "prompts/b.md": "Reworded" });
  expect((await cli("publish")).stderr).not.toContain("Breaking");
});
