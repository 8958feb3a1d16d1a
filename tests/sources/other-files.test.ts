import { join } from "node:path";
import { expect, test } from "vitest";
import { PromptManager } from "../../src/index.js";
import { errorOf, folderWith, project } from "../support/project.js";

test("a reload is refused for a broken data file only if a prompt reads it", async () => {
  const { prompts, write } = project({ "prompts/a.md": "{{ plan | default(0) }}", "prompts/plan.json": "1" });
  const errors = [];
  prompts.on("error", (error) => errors.push(error.file));
  await prompts.ready();
  write({ "prompts/other.json": "[1," });
  expect(await prompts.reload()).toBe(true);
  write({ "prompts/plan.json": "[1," });
  expect(await prompts.reload()).toBe(false);
  expect([prompts.a.render().text, errors]).toEqual(["1", ["prompts/plan.json"]]);
});

test("a reload keeps the warnings of the files that it does not parse again", async () => {
  const { prompts } = project({ "prompts/a.md": "---\nversion: 1.10\n---\nHi", "prompts/b.hbs": "x" });
  await prompts.ready();
  await prompts.reload();
  const codes = prompts.inspect().warnings.map(({ code }) => code);
  expect(codes).toEqual(["PROMPT_FOREIGN_FILE", "PROMPT_CHANGED_NUMBER"]);
});

test("a first render warns of its own front matter alone", () => {
  const text = "---\nversion: 1.10\n---\nHi";
  const { prompts, warnings } = project({ "prompts/a.md": text, "prompts/b.md": text });
  prompts.a.render();
  expect(warnings.map(({ file }) => file)).toEqual(["prompts/a.md"]);
});

test("a warning shows nothing of a secret", () => {
  const secrets = "default:\n  secrets:\n    pin: 04711\n    key: hunter #2";
  const { prompts, warnings } = project({ "prompts/a.md": "Hi", ".secrets.yaml": secrets });
  prompts.validate();
  expect(warnings.map(({ line }) => line)).toEqual([4, 3]);
  expect(JSON.stringify(warnings)).not.toMatch(/4711|hunter/);
});

test("package.json gives ignore, under a root with brackets", () => {
  const promptconf = { settingsFiles: ["../[lang]/*.md"], ignore: ["README.md"] };
  const folder = folderWith({
    "(shop)/[id]/package.json": JSON.stringify({ promptconf }),
    "(shop)/[lang]/a.md": "Hi",
    "(shop)/[lang]/README.md": "x",
  });
  expect(new PromptManager({ root: join(folder, "(shop)/[id]") }).keys()).toEqual(["a"]);
});

test("ignore refuses a negation, which would leave out all other files", () => {
  expect(errorOf(() => new PromptManager({ ignore: ["!a.md"] })).name).toBe("ConfigValueError");
});

test("an export is refused for a broken data file only if a template may read it", () => {
  const exportOf = (text) => {
    const { prompts, root } = project({ "prompts/a.md": text, "prompts/plan.json": "[1," });
    prompts.exportToToml("out.toml");
    return new PromptManager("out.toml", { root });
  };
  expect(exportOf("Hi").a.render().text).toBe("Hi");
  expect(errorOf(() => exportOf("{% if plan %}Hi{% endif %}")).file).toBe("prompts/plan.json");
});
