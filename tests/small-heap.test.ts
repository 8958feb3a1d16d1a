// Each case runs in a process of its own with a 256 MiB heap. One that aborts or hangs fails.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { folderWith } from "./support/project.js";

const checkout = fileURLToPath(new URL("..", import.meta.url));
// There it finds the checkout's packages.
const cache = join(checkout, "node_modules/.cache");
mkdirSync(cache, { recursive: true });
const outfile = join(mkdtempSync(join(cache, "heap-")), "library.cjs");
afterAll(() => rmSync(join(outfile, ".."), { recursive: true }));
buildSync({
  stdin: {
    contents: 'export * from "./src/index.ts"; export { CsvProvider } from "./src/code/index.ts";',
    resolveDir: checkout,
  },
  bundle: true,
  platform: "node",
  packages: "external",
  logLevel: "error",
  outfile,
});

/** The value of an expression, or what its error says. */
function outcomeOf(files, expression) {
  const script = `const { PromptManager, CsvProvider } = require(${JSON.stringify(outfile)});
    const prompts = new PromptManager(["prompts/"]);
    const xs = Array.from({ length: 4000 }, (_, n) => n);
    function* endless(make) { for (let n = 0; ; n++) yield make(n); }
    const attempt = (work) => {
      try { return work(); } catch ({ name, limit, line }) { return { name, limit, line }; }
    };
    console.log(JSON.stringify(attempt(() => ${expression})));`;
  const options = { cwd: folderWith(files), encoding: "utf8", timeout: 100_000 } as const;
  return JSON.parse(execFileSync(process.execPath, ["--max-old-space-size=256", "-e", script], options));
}

const limit = (name) => ({ name: "LimitError", limit: name, line: 1 });
const NO_ROOM = { name: "TemplateError", line: 1 };

test.each([
  ["{% for a in xs %}{% for b in xs %}{{ a }} vs {{ b }}{% endfor %}{% endfor %}", limit("characters")],
  ["{% for a in xs %}{% for b in xs %}x{% endfor %}{% endfor %}", limit("loopSteps")],
  ["{% for a in xs[:2300] %}{% for b in xs[:2300] %}{{ a }} vs {{ b }}{% endfor %}{% endfor %}", 58_374_000],
  ["{% set l = [1] %}{% for x in l %}{{ l.append(x) }}{{ x }}, {% endfor %}", limit("loopSteps")],
  ["{% set l = [1] %}{% for x in l %}{{ l.append({'a': x}) }}{% endfor %}", NO_ROOM],
  ["{% set l = ['a'] %}{% for x in l %}{{ l.append((x ~ 'a') | upper) }}{% endfor %}", NO_ROOM],
  ["{{ (pages | first).id }}", 1],
  ["{% for page in pages %}{% endfor %}", NO_ROOM],
  ["{{ range(9000000) | join(',') }}", NO_ROOM],
])("%s", (template, outcome) => {
  const render = "prompts.p.render({ xs, pages: endless((id) => ({ id, words: Array(1000).fill(id) })) })";
  expect(outcomeOf({ "prompts/p.md": template }, `${render}.text.length`)).toEqual(outcome);
});

test("every format refuses long near misses, in a variable and in a reply", () => {
  const formats =
    `url uri uri-reference uri-template email hostname ipv4 ipv6 uuid date time date-time duration regex
    json-pointer json-pointer-uri-fragment relative-json-pointer`.split(/\s+/);
  const schemaOf = (format) => JSON.stringify({ type: "object", properties: { v: { format } } });
  const fileOf = (format) =>
    `---\ninput_schema: ${schemaOf(format)}\nresponse_schema: ${schemaOf(format)}\n---\nHi`;
  const files = Object.fromEntries(formats.map((format, n) => [`prompts/p${n}.md`, fileOf(format)]));
  const misses = `["https://mycompanyhelpdeskportal.example.com/a b~(", ...["", "http://", "/", "P"].flatMap((start) =>
    ["a", "1", "a.", "a-", "a:", "%41", "a@a.bc/"].map((part) => start + part.repeat(30000) + " ~("))]`;
  const names = `[...new Set(prompts.keys().flatMap((name) => ${misses}.flatMap((v) => [
    attempt(() => prompts[name].render({ v })).name,
    attempt(() => prompts[name].render().parse(JSON.stringify({ v }))).name,
  ])))]`;
  expect(outcomeOf(files, names)).toEqual(["ValidationError", "ResponseError"]);
});

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");

test("validate() checks 3,000 variants", () => {
  const variants = lines(3000, (n) => `  v${n}: { temperature: ${n} }`);
  const files = { "prompts/p.md": `---\nvariants:\n${variants}\n---\nHi` };
  expect(outcomeOf(files, '(prompts.validate(), prompts.p.variant("v2999").config)')).toEqual({
    temperature: 2999,
  });
});

test("5,000 elif branches compile, and only the branch that runs misses its variable", () => {
  const files = {
    "prompts/p.md": `{{ first }}{% if a %}${lines(5000, (n) => `{% elif b${n} %}{{ c${n} }}`)}{% endif %}`,
  };
  const missing =
    "{ try { prompts.p.render({ b40: true, b41: true }) } catch (error) { return error.missing } }";
  expect(outcomeOf(files, missing)).toEqual(["first", "c40"]);
});

test("a limit keeps ten of two million rows", () => {
  const files = { "a.csv": `a,b\n${"1,2\n".repeat(2_000_000)}` };
  expect(outcomeOf(files, 'new CsvProvider("a.csv", { limit: 10 }).run()')).toEqual({
    rows: Array(10).fill({ a: "1", b: "2" }),
    omitted: 1_999_990,
  });
});
