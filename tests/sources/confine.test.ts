import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { Prompt } from "../../src/code/index.js";
import { PromptManager } from "../../src/index.js";
import { errorOf, folderWith, writeFiles } from "../support/project.js";

const TOOL = `import { writeFileSync } from "node:fs";
writeFileSync(new URL("ran", import.meta.url), "");
export const word = "RAN", table = { word }, Reply = { type: "object" };`;

/** The root is `site`. `$TOP` in a file stands for the folder around it. */
function site(files, options = {}, links = {}) {
  const top = folderWith({
    "out.md": "OUTSIDE",
    "out.yaml": "word: OUTSIDE",
    "out.toml": "default.variables.word = 'OUTSIDE'",
    "tool.mjs": TOOL,
    "site-old/a.md": "OUTSIDE",
    "site/tool.mjs": TOOL,
    "site/texts/in.md": "inside",
    "site/prompts/fine.md": "Fine",
  });
  const root = join(top, "site");
  for (const [path, text] of Object.entries(files))
    writeFiles(root, { [path]: text.replaceAll("$TOP", top) });
  for (const [path, target] of Object.entries(links)) symlinkSync(join(top, target), join(root, path));
  const warnings = [];
  const open = (more) =>
    new PromptManager({ root, onWarning: (one) => warnings.push(one), ...options, ...more });
  const hasRun = () => [top, root, join(root, "prompts")].some((folder) => existsSync(join(folder, "ran")));
  return { top, root, open, warnings, hasRun };
}

const front = (line) => ({
  "prompts/a.md": `---\n${line}\n---\n${line.startsWith("template") ? "" : "{{ word }}"}`,
});
const settings = (line) => ({ "prompts/a.md": "{{ word }}", "prompts.toml": `\n${line}` });

test.each([
  ["data above the root", front("variables: [../../out.yaml]")],
  ["data by an absolute path", front("variables: $TOP/out.yaml")],
  ["a template above the root", front("template: ../../out.md")],
  ["a template in a folder whose name starts like the root's", front("template: ../../site-old/a.md")],
  ["a module outside", front("variables: [../../tool.mjs]")],
  ["a module inside", front("variables: [../tool.mjs]")],
  ["a module's export as a template", front("template: tool.mjs:word")],
  ["a variant's file", front("variants: { v: { template: ../../out.md } }\nvariant: v")],
  ["shared variables", settings("default.variables = ['../out.yaml']")],
  ["overrides", settings("default.overrides.variables = ['tool.mjs:table']")],
  ["a dotted template", front("template: tool.word")],
  ["dotted variables above the root", front("variables: ['../../tool:table']")],
  ["an include", settings("dynaconf_include = ['../out.toml']")],
  ["an include's glob", settings("dynaconf_include = '$TOP/*.toml'")],
  ["a link to data", front("variables: ../link.yaml"), { "link.yaml": "out.yaml" }],
  ["a path through a linked folder", front("template: ../.up/out.md"), { ".up": "." }],
])("%s is refused, at the line that names it", (_what, files, links = {}) => {
  const { open, hasRun } = site(files, {}, links);
  const error = errorOf(() => open({ confine: true }).a.render());
  expect(error).toMatchObject({ code: "ERR_PROMPT_LOAD", file: Object.keys(files).at(-1), line: 2 });
  expect(error.message).toContain('"confine"');
  expect(hasRun()).toBe(false);
  expect(open().a.render().text).toMatch(/OUTSIDE|RAN/);
});

const A = { "prompts/a.md": "{{ word }}" };

test.each([
  ["a linked prompt", {}, { "prompts/a.md": "out.md" }],
  ["a linked folder", { "prompts/a.md": "{% include 'old/a' %}" }, { "prompts/old": "site-old" }],
  ["an include through a link", settings("dynaconf_include = '.up/*.toml'"), { ".up": "." }],
  ["a linked data file", A, { "prompts/variables.yaml": "out.yaml" }],
  ["a linked settings file", A, { "prompts.toml": "out.toml" }],
  [
    "a package.json that moves the root",
    { "package.json": '{ "promptconf": { "root": "..", "settingsFiles": "site-old" } }' },
  ],
  ["a package.json that lists files", { "package.json": '{ "promptconf": ["$TOP/site-old"] }' }],
  ["a .env that lists files", { ".env": "SETTINGS_FILES_FOR_PROMPTS=../site-old" }],
])("%s is refused", (_what, files, links = {}) => {
  const { open } = site(files, { dotenv: true }, links);
  expect(errorOf(() => open({ confine: true }).a.render()).message).toContain('"confine"');
  expect(open().a.render().text).toBe("OUTSIDE");
});

test("a file outside gives the same error whether or not it exists", () => {
  const [there, absent] = ["out", "not"].map((name) => {
    const { open } = site(front(`template: ../../${name}.md`), { confine: true });
    return errorOf(() => open().a.render()).message.replaceAll(`${name}.md`, "");
  });
  expect(there).toBe(absent);
});

test("a schema module is not run, with a warning", () => {
  const { open, warnings, hasRun } = site({ "prompts/schemas.mjs": TOOL }, { confine: true });
  open().validate();
  expect(warnings).toMatchObject([{ code: "PROMPT_IGNORED", file: "prompts/schemas.mjs" }]);
  expect(hasRun()).toBe(false);
});

test("the front matter of a class's file is held too", () => {
  const { open, root, hasRun } = site(
    { "texts/c.md": "---\nvariables: [../tool.mjs]\n---\nC" },
    { confine: true },
  );
  const classOf = (name) =>
    class extends Prompt {
      template = pathToFileURL(join(root, "texts", name));
    };
  const prompts = open();
  expect(prompts.register("fine_class", classOf("in.md")).render().text).toBe("inside");
  expect(errorOf(() => prompts.register("c", classOf("c.md")).render()).message).toContain('"confine"');
  expect(hasRun()).toBe(false);
});

test("paths and links inside the root, a linked root and the options' own paths all work", () => {
  const { open, top } = site(
    {
      ...front("template: ../texts/in.md"),
      "prompts/b.md": "{{ word }} {% include 'link' %} {{ secrets['out.md'] }}",
    },
    { confine: true },
    { "prompts/link.md": "site/texts/in.md" },
  );
  symlinkSync(join(top, "site"), join(top, "current"));
  const prompts = open({ root: join(top, "current"), variables: "../out.yaml", secrets: { dir: top } });
  expect([prompts.a.render().text, prompts.b.render().text]).toEqual(["inside", "OUTSIDE inside OUTSIDE"]);
});

test("a folder that the options place outside the root is held to itself", () => {
  const { open, top } = site({}, { confine: true, settingsFiles: "../site-old" });
  symlinkSync(join(top, "out.md"), join(top, "site-old/b.md"));
  expect(open().a.render().text).toBe("OUTSIDE");
  expect(errorOf(() => open().b.render()).message).toContain('"confine"');
});

test("a reload that leads out is refused", async () => {
  const { open, root, hasRun } = site({ "prompts/a.md": "Old" }, { confine: true });
  const prompts = open();
  prompts.on("error", () => {});
  onTestFinished(() => prompts.close());
  await prompts.ready();
  writeFiles(root, front("variables: [../../tool.mjs]"));
  expect([await prompts.reload(), prompts.a.render().text, hasRun()]).toEqual([false, "Old", false]);
});
