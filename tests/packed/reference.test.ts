import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { readPage } from "../support/markdown.js";
import { checkout } from "../support/npm.js";

/** The words that a text has in backticks. */
const codeIn = (text) =>
  [...text.matchAll(/`([^`\n]+)`/g)].flatMap(([, code]) => code.match(/[\w/-]+/g) ?? []);

function expectNamed(names, text) {
  const named = new Set(codeIn(text));
  expect(names.length).toBeGreaterThan(0);
  expect(names.filter((name) => !named.has(name))).toEqual([]);
}

/** The value of an expression, with the packed package as `api`. */
function ask(expression) {
  const program = `const api = require("promptconf"); console.log(JSON.stringify(${expression}))`;
  const { stdout, stderr } = installedProject({ "prompts/a.md": "Hello" }).node(["-e", program]);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

/** The text under a heading, up to the next of its level. */
const section = (path, heading) =>
  readPage(path)
    .split(/^## /m)
    .find((part) => part.startsWith(`${heading}\n`)) ?? "";

test.each(["{ zzzzzz: 1 }", "{ limits: { zzzzzz: 1 } }", "{ secrets: { zzzzzz: 1 } }"])(
  "options.md names each option that %s is told of",
  (options) => {
    const message = ask(
      `(() => { try { new api.PromptManager(${options}) } catch (e) { return e.message } })()`,
    );
    expectNamed(/The options are: (.*)\./.exec(message)[1].split(", "), readPage("docs/options.md"));
  },
);

test("errors.md gives each exported error its code", () => {
  const errors = ask(`Object.entries(api)
    .filter(([name]) => name.endsWith("Error"))
    .map(([name, Class]) => "| \`" + name + "\` | \`" + new Class([], [], {}).code + "\` |")`);
  expect(errors.length).toBeGreaterThan(0);
  for (const row of errors) expect(readPage("docs/errors.md")).toContain(row);
});

test("errors.md lists exactly the error and warning codes of the source", () => {
  const codes = readdirSync(join(checkout, "src"), { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => readPage(join("src", path)).match(/(?<=")(?:ERR_)?PROMPT(?:_[A-Z_]+)?(?=")/g) ?? []);
  const listed = readPage("docs/errors.md").match(/(?<=\| `)(?:ERR_)?PROMPT\w*/g);
  expect(listed.sort()).toEqual([...new Set(codes)].sort());
});

test("cli.md lists exactly the commands and flags that --help does", () => {
  const { cli } = installedProject();
  const page = readPage("docs/cli.md");
  const flagsIn = (text) => codeIn(text).filter((word) => /^--?\w/.test(word));
  const shared = flagsIn(
    section("docs/cli.md", "Choosing the prompts")
      .match(/^\| `\S+ \w+`/gm)
      .join(),
  );
  const rows = [...page.matchAll(/^\| \[`(\w+).*/gm)];
  const commands = cli(["--help"])
    .stdout.split("Commands:")[1]
    .split("\n\n")[0]
    .match(/(?<=^ {2})\w+/gm);
  expect([...rows.map(([, command]) => command), "help"]).toEqual(commands);

  for (const [row, command] of rows) {
    const lines = cli([command, "--help"]).stdout.match(/(?<=^ {2})(?:-\w, )?--[\w-]+/gm);
    const takesShared = !["init", "import", "releases", "rollback"].includes(command);
    const listed = [...flagsIn(row), ...(takesShared ? shared : []), "-h", "--help"];
    expect(listed.sort(), command).toEqual(lines.flatMap((line) => line.split(", ")).sort());
  }
});

test.each([
  ["The manager", "Object.getPrototypeOf(api.PromptManager.prototype)"],
  ["A node", "api.prompts.a.bind({})"],
  ["A result", "api.prompts.a.render()"],
])("api.md names each member under %j", (heading, object) => {
  const members = ask(`[${object}].flatMap((one) => [one, Object.getPrototypeOf(one)])
    .flatMap(Object.getOwnPropertyNames)
    .filter((name) => !(name in {}) && name !== "toJSON")`);
  expectNamed(members, section("docs/api.md", heading));
});

test("api.md names each entry of the package", () => {
  const { exports } = JSON.parse(readPage("package.json"));
  const entries = Object.keys(exports).filter((path) => !path.endsWith(".json"));
  expectNamed(
    entries.map((path) => join("promptconf", path)),
    readPage("docs/api.md"),
  );
});
