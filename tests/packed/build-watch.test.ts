import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { writeFiles } from "../support/project.js";
import { eventually } from "../support/stack.js";

const WATCH = ["build", "--out", "built.mjs", "--watch"];

function watching({ root, bin }, ...args) {
  const child = spawn(bin, [...WATCH, ...args], { cwd: root });
  onTestFinished(() => void child.kill());
  const watch = { child, said: "" };
  child.stderr.on("data", (chunk) => {
    watch.said += chunk;
  });
  return watch;
}

test("it follows prompts, what schema modules import and the --config module, and outlives a broken edit", async () => {
  const config = (company) => `import { PromptManager } from "promptconf";
    import { Reply } from "./reply.mjs";
    export const prompts = new PromptManager({ variables: { company: "${company}" }, schemas: { Reply } });`;
  const reply = (mark) =>
    `import { z } from "zod"; export const Reply = z.string().transform((text) => text + "${mark}");`;
  const prompt = (text) => `---\ninput_schema: In\nresponse_schema: Reply\n---\n${text}`;
  const project = installedProject({
    "app.mjs": config("Acme"),
    "reply.mjs": reply("!"),
    "name.ts": 'export const name = "Ada";',
    "prompts/schemas.ts":
      'import { z } from "zod"; import { name } from "../name"; export const In = z.object({ user: z.string().default(name) });',
    "prompts/a.md": prompt("Hi {{ user }}"),
    "prompts.local.toml": "",
    "main.mjs": `import { prompts } from "./built.mjs"; const one = prompts.a.render(); console.log(one.text, one.parse('"ok"'));`,
  });
  const watch = watching(project, "--config", "app.mjs");
  const after = (files) => {
    writeFiles(project.root, files);
    return eventually(() => project.node(["main.mjs"]).stdout.trim());
  };
  await after({}).toBe("Hi Ada ok!");
  await eventually(() => watch.said).toContain("prompts.local.toml has no effect");
  writeFiles(project.root, { "prompts/a.md": "{{ broken" });
  await eventually(() => watch.said).toContain("prompts/a.md:1");
  await after({}).toBe("Hi Ada ok!");
  await after({ "prompts/a.md": prompt("{{ user }} at {{ company }}") }).toBe("Ada at Acme ok!");
  await after({ "name.ts": 'export const name = "Bo";' }).toBe("Bo at Acme ok!");
  await after({ "app.mjs": config("Zeta") }).toBe("Bo at Zeta ok!");
  await after({ "reply.mjs": reply("?") }).toBe("Bo at Zeta ok?");
  writeFiles(project.root, { "name.ts": 'export { name } from "./later";' });
  await eventually(() => watch.said).toContain("Cannot find module './later'");
  await after({ "later.ts": 'export const name = "Cy";' }).toBe("Cy at Zeta ok?");
});

test("a command starts after the first build, gets its arguments as they are, and gives the exit code", () => {
  const { cli } = installedProject({
    "prompts/a.md": "A",
    "main.mjs":
      'import { prompts } from "./built.mjs"; console.log(prompts.keys()[0], process.argv[2]); process.exit(7);',
  });
  expect(cli([...WATCH, "--", "node", "main.mjs", "$HOME; x"])).toMatchObject({
    status: 7,
    stdout: "a $HOME; x\n",
  });
  expect(cli([...WATCH, "--", "absent-program"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot be run"),
  });
  expect(cli(["build", "--out", "built.mjs", "--", "node"]).status).toBe(2);
  expect(cli(["build", "--out", "built.txt", "--watch"]).status).toBe(2);
});

test.each(["SIGINT", "SIGTERM"])("%s reaches the command, and no process is left", async (signal) => {
  const project = installedProject({
    "prompts/a.md": "A",
    "main.mjs": `process.on("${signal}", () => process.exit(5)); setInterval(() => {}, 1000); console.error("serving");`,
  });
  const watch = watching(project, "--", "node", "main.mjs");
  await eventually(() => watch.said).toContain("serving");
  watch.child.kill(signal);
  // The pipes close only when every process that shares them has ended.
  expect(await once(watch.child, "close")).toEqual([5, null]);
});

const PATHS = '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }';

test.each([
  ["@/lib/later", { "tsconfig.json": PATHS }],
  ["@/lib/later", { "tsconfig.json": '{ "references": [{ "path": "./app.json" }] }', "app.json": PATHS }],
  ["#lib/later", { "package.json": '{ "imports": { "#lib/*": "./src/lib/*.ts" } }' }],
])("it sees a missing %s come to be: %j", async (specifier, files) => {
  const project = installedProject({
    ...files,
    "src/lib/other.ts": "",
    "prompts/a.md": "A",
    "prompts/schemas.ts": `export * from "${specifier}";`,
  });
  const watch = watching(project);
  await eventually(() => watch.said).toMatch(/Cannot find module.*Watching for changes/s);
  writeFiles(project.root, { "src/lib/later.ts": 'export const In = { type: "object" };' });
  await eventually(() => watch.said).toContain("Wrote built.mjs");
});
