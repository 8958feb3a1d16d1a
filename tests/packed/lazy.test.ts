import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";

/** Notes each path that node:fs is given, and prints those below the working directory at each step. */
const WATCHING = `
import fs from "node:fs";
import { createRequire, syncBuiltinESMExports } from "node:module";
import { relative } from "node:path";
let calls = [];
for (const name of Object.keys(fs).filter((key) => key.endsWith("Sync"))) {
  const original = fs[name];
  fs[name] = Object.assign((path, ...rest) => {
    if (String(path).startsWith(process.cwd())) calls.push(name + " " + relative(".", path));
    return original(path, ...rest);
  }, original);
}
syncBuiltinESMExports();
const steps = {};
const step = (name) => { steps[name] = calls; calls = []; };
const libraries = () => [...new Set(Object.keys(createRequire(import.meta.url).cache).map((path) => /.*node_modules.([^/]+)/.exec(path)?.[1]))].sort();
`;

test("import and construction read nothing, and one prompt of 1,000 reads no other text file", () => {
  const files = Object.fromEntries(
    Array.from({ length: 1000 }, (_, n) => [
      `prompts/g${n % 10}/p${n}.md`,
      `---\nseed: ${n}\n---\nText ${n}`,
    ]),
  );
  const { node } = installedProject({
    ...files,
    "prompts.toml": "[default]\nmodel = 'm'",
    "main.mjs": `${WATCHING}
      const { PromptManager, prompts } = await import("promptconf");
      step("import");
      const manager = new PromptManager(["prompts/"]);
      manager.addHook("beforeRender", () => {});
      await manager.forEnv("production");
      await prompts;
      step("construct");
      const { text } = manager.g7.p507.render();
      step("first");
      manager.g7.p507.render();
      step("again");
      console.log(JSON.stringify({ ...steps, text }));`,
  });
  const result = JSON.parse(node(["main.mjs"]).stdout);
  expect(result).toMatchObject({ import: [], construct: [], again: [], text: "Text 507" });
  expect(result.first.filter((call) => /\.(?:md|toml)$/.test(call))).toEqual([
    "statSync prompts.toml",
    "openSync prompts.toml",
    "openSync prompts/g7/p507.md",
  ]);
});

test("a prompt with no schema loads neither zod nor jiti, and a parser loads when its format is met", () => {
  const { node } = installedProject({
    "prompts/plain.md": "{% if maybe %}{% endif %}Hi {{ user }}",
    "prompts/typed.md": "---\nresponse_schema: Answer\ntags: [typed]\n---\nx",
    "prompts/schemas.ts":
      'import { z } from "zod";\nexport const Answer = z.object({ user: z.string(), maybe: z.string() });',
    "main.mjs": `${WATCHING}
      const { prompts } = await import("promptconf");
      prompts.plain.render({ user: "Ada" });
      prompts.plain.variables;
      const before = libraries();
      const { type } = prompts.typed.render().jsonSchema;
      console.log(JSON.stringify({ before, after: libraries(), type }));`,
  });
  const { before, after, type } = JSON.parse(node(["main.mjs"]).stdout);
  expect(before).toEqual(["promptconf"]);
  expect(after).toEqual(expect.arrayContaining(["jiti", "js-yaml", "zod"]));
  expect(type).toBe("object");
});

test.each(["index.js", "index.cjs"])(
  "a first render from %s loads neither the deferred code nor node:crypto",
  (entry) => {
    const { node } = installedProject({
      "prompts/a.md": "---\nmodel: small\n---\nHi {{ user | trim }}",
      "prompts/broken.md": "---\nmodel: [\n---\nHi",
      "main.cjs": `
      const { prompts, LoadError } = require(require.resolve("promptconf").replace(/index\\.js$/, "${entry}"));
      const isDeferredIn = () => Object.keys(require.cache).some((path) => path.endsWith("deferred.cjs"));
      prompts.a.render({ user: "Ada" });
      const before = [isDeferredIn(), process.moduleLoadList.includes("NativeModule crypto")];
      const { name } = prompts.inspect("a");
      let isLoadError = false;
      try { prompts.validate(); } catch (error) { isLoadError = error instanceof LoadError; }
      console.log(JSON.stringify({ before, name, after: isDeferredIn(), isLoadError }));`,
    });
    expect(JSON.parse(node(["main.cjs"]).stdout)).toEqual({
      before: [false, false],
      name: "a",
      after: true,
      isLoadError: true,
    });
  },
);
