import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";

const SOURCES = {
  "old/greet.prompt": "Greet {{name}}.",
  "old/support/ask.prompty": "---\nsample: { q: Why? }\n---\nuser:\n{{q}}",
  "old/echo.prompt.yml":
    "messages: [{ role: user, content: '{{input}}' }]\ntestData: [{ input: Hi }]\nevaluators: [{ string: { contains: '{{input}}' } }]",
  "echo.mjs": "export const complete = ({ text }) => text.toUpperCase();",
};

test("what it writes passes check, and its cases pass test", () => {
  const { cli, root } = installedProject(SOURCES);
  const args = ["import", "old", "--out", "prompts"];
  expect(cli([...args, "--dry-run"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Would import 3 prompts"),
  });
  expect(existsSync(join(root, "prompts"))).toBe(false);
  expect(cli(args)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Imported 3 prompts: all whole."),
  });
  expect(cli(["check", "--strict"]).status).toBe(0);
  expect(cli(["test", "--record", "--complete", "echo.mjs"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("2 passed"),
  });
  expect(cli(args).status).toBe(0);
});

test("it overwrites nothing, and includes no stranger in a partial's place", () => {
  const { cli, root } = installedProject({
    ...SOURCES,
    "old/_tone.prompt": "Be warm.",
    "old/reply.prompt": "{{> tone}}",
    "prompts/Greet.txt": "Mine",
    "prompts/_tone.md": "Mine",
  });
  const { status, stdout } = cli(["import", "old", "--out", "prompts", "--json"]);
  const { files, ...counts } = JSON.parse(stdout);
  expect({ status, ...counts }).toEqual({
    status: 1,
    ok: false,
    whole: 2,
    partial: 0,
    failed: 3,
    skipped: [],
  });
  expect(files.find(({ file }) => file.endsWith("greet.prompt")).findings).toMatchObject([
    { severity: "error", message: expect.stringContaining("Greet.txt is already there") },
  ]);
  expect(readFileSync(join(root, "prompts/_tone.md"), "utf8")).toBe("Mine");
  expect(existsSync(join(root, "prompts/reply.md"))).toBe(false);
});

test.each([
  [["absent", "--out", "prompts"], 2, 'no file or folder "absent"'],
  [["old", "--out", "echo.mjs"], 2, "--out needs a folder"],
  [["old", "--out", "prompts", "--from", "other"], 2, "dotprompt"],
  [["old/support", "--out", "prompts", "--from", "text"], 1, "No prompt of another tool"],
  [["echo.mjs", "--out", "prompts"], 1, "not recognized"],
])("import %j is refused", (args, code, message) => {
  const { status, stdout, stderr } = installedProject(SOURCES).cli(["import", ...args]);
  expect([status, stdout + stderr]).toEqual([code, expect.stringContaining(message)]);
});
