import { build } from "esbuild";
import { expect, test } from "vitest";
import { compileTemplate } from "../../src/compiler/compile.js";
import * as runtime from "../../src/runtime/builtins/helpers.js";
import { optionsOf, run, sourceOf, templateOf } from "./harness.js";

test.each([
  ["a\n  {{ x | uper }}", 2, 10, 'Did you mean "upper"'],
  ["{% if no %}\n{{ x is evn }}{% endif %}", 2, 9, 'Did you mean "even"'],
  ["{{ x | indent(widht=1) }}", 1, 8, "width, first, blank"],
  ["{# a\nb #}{% raw %}\n{% endraw %}{% for x in y %}", 3, 16, "{% endfor %}"],
  ["{% for x in y %}\n{% endif %}", 2, 4, "{% endfor %}"],
  ["{% inclde 'a' %}", 1, 4, 'Did you mean "include"'],
  ['Reply with {{"a": 1}}', 1, 17, "{% raw %}"],
  ["{{ a && b }}", 1, 6, '"and"'],
  ["{% do x.append(1) %}", 1, 4, "{% set _"],
  ["{% autoescape true %}{% endautoescape %}", 1, 4, "escape filter"],
  ["\n{{ 'open }}", 2, 4, "End it with '"],
])("%j is refused when it is compiled", (text, line, column, remedy) => {
  expect(() => compileTemplate(sourceOf("file", text), optionsOf())).toThrow(
    expect.objectContaining({
      name: "TemplateError",
      file: "file",
      line,
      column,
      message: expect.stringContaining(remedy),
    }),
  );
});

test("a compiled template survives as JSON and source code", () => {
  const template = templateOf("{% for x in xs %}\n<|user|>\n{{ x | upper }}{% endfor %}");
  const { source, program: _, ...data } = template.compiled;
  const stored = JSON.parse(JSON.stringify(data));
  const compiled = { ...stored, source, program: new Function("rt", stored.code)(runtime) };
  expect(run({ ...template, compiled }, { xs: ["a"] }).messages).toEqual([{ role: "user", content: "A" }]);
  expect(() => run({ ...template, compiled })).toThrow("Missing variable: xs");
});

async function minified(entry: string, platform: "node" | "neutral") {
  const options = { bundle: true, minify: true, write: false, metafile: true, format: "cjs" } as const;
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: [entry],
    platform,
    mainFields: ["main"],
  });
  return { code: outputFiles[0]?.text ?? "", inputs: Object.keys(metafile.inputs) };
}

test.each(["template/render.ts", "builtins/helpers.ts"])(
  "%s needs no parser, no Node and no code generation",
  async (entry) => {
    const { code, inputs } = await minified(`src/runtime/${entry}`, "neutral");
    expect(inputs.filter((path) => /nunjucks|src\/compiler\//.test(path))).toEqual([]);
    expect(code).not.toMatch(/\b(eval|Function|require)\(/);
  },
);

test("the engine works when it is minified", async () => {
  const { code } = await minified("tests/template/harness.ts", "node");
  const module = { exports: {} as typeof import("./harness.js") };
  new Function("module", "require", code)(module, process.getBuiltinModule);
  expect(
    module.exports.render("{% for x in xs if x or not x %}{{ x and 2 }}{% endfor %}", { xs: [0, 1] }),
  ).toBe("02");
});
