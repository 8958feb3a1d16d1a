// The size of promptconf/bundle in an application that esbuild has bundled and minified.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { checkout, printTable, projectWith } from "./support.mjs";

const root = projectWith({
  "plain/hello.md": "Hello {{ user }}.",
  "typical/_tone.md": 'Be {{ tone | default("brief") | lower }}.',
  "typical/reply.md": `---
model: small
---
<|system|>
{% include "_tone" %}
{% for rule in rules %}{{ loop.index }}. {{ rule | trim }}
{% endfor %}
{% if topics is defined %}Keep to {{ topics | join(", ") }}.{% endif %}
{% messages history %}
<|user|>
{{ question }}`,
  "typical.toml": '[production.reply]\nmodel = "big"',
});

async function sizesOf(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    minify: true,
    format: "esm",
    external: ["node:async_hooks"],
    write: false,
  });
  const bytes = outputFiles[0].contents;
  return [bytes, gzipSync(bytes, { level: 9 })].map(({ length }) => (length / 1000).toFixed(1));
}

function appOf(name, folder, ...flags) {
  const args = [join(checkout, "dist/cli.js"), "build", "--files", folder, "--out", `${name}.js`, ...flags];
  execFileSync(process.execPath, args, { cwd: root, stdio: "pipe" });
  return `export { prompts } from "./${name}.js";`;
}

const appsOf = (kind, ...flags) => {
  const app = (name, folder, ...more) => appOf(`${kind}-${name}`, folder, ...flags, ...more);
  return {
    "One prompt with a variable": app("plain", "plain"),
    "A chat prompt with an include, a loop, filters and a test": app("typical", "typical"),
    "The same, with the JSON Schema checker": app("checked", "typical", "--json-schema"),
    "The same chat prompt, with toOpenAIChat": `${app("typical", "typical")}
      export { toOpenAIChat } from "promptconf/llm";`,
    "The whole runtime": `export * from "promptconf/${kind}";`,
  };
};
const [full, lean] = [appsOf("bundle"), appsOf("lean", "--lean")];
const rows = [];
for (const name of Object.keys(full))
  rows.push([name, ...(await sizesOf(full[name])), ...(await sizesOf(lean[name]))]);
printTable(
  "Size after bundling, in kB",
  ["", "minified", "gzipped", "lean, minified", "lean, gzipped"],
  rows,
);
