// What ten times as much of one thing costs. Work in proportion to the input gives 10× or less.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { interleave, node, printTable, projectWith, quantile } from "./support.mjs";

const ROUNDS = 3;
const lines = (count, line) => Array.from({ length: count }, (_item, n) => line(n)).join("\n");

/** Each gives its files, what is done before the clock starts, and what is timed. */
const JOBS = {
  "secrets in a logged result": {
    size: 300,
    files: (count) => ({
      "prompts/p.md": "Answer the question of the customer. ".repeat(100),
      "prompts/.secrets.toml": `[default.p]\n${lines(count, (n) => `key${n} = "sk-${n}-0123456789abcdef"`)}`,
    }),
    before: "const result = prompts.p.render(); JSON.stringify(result);",
    timed: "for (let n = 0; n < 5; n++) JSON.stringify(result);",
  },
  "depth of extends": {
    size: 50,
    files: (count) => ({
      "prompts/p.toml": `[default.p0]\ntemplate = "Hi"\n${lines(count, (n) => `[default.p${n + 1}]\nextends = "p${n}"\nkey${n} = 1`)}`,
    }),
    timed: 'prompts["p" + count].render();',
  },
  "elif branches": {
    size: 200,
    files: (count) => ({
      "prompts/p.md": `{% if a %}\n${lines(count, (n) => `{% elif b${n} %}{{ c }}`)}{% endif %}`,
    }),
    timed: 'prompts.p.render({ a: true, c: "" });',
  },
  "environments, in check": {
    size: 200,
    files: (count) => ({
      "prompts/p.toml": `[default.p]\ntemplate = "Hi"\n${lines(count, (n) => `[tenant${n}.p]\ntemplate = "Hi ${n}"`)}`,
    }),
    timed:
      'process.argv = ["node", "promptconf", "check"]; await import("./node_modules/promptconf/dist/cli.js");',
  },
  "variants, in validate": {
    size: 200,
    files: (count) => ({
      "prompts/p.toml": `[default.p]\ntemplate = "Hi"\n${lines(count, (n) => `[default.p.variants.v${n}]\ntemplate = "Hi ${n}"`)}`,
    }),
    timed: "prompts.validate();",
  },
};

function samplerFor({ files, before = "", timed }, count) {
  const probe = `import { writeFileSync } from "node:fs";
    import { PromptManager } from "promptconf";
    const count = ${count};
    const prompts = new PromptManager({ settingsFiles: ["prompts/"], limits: { depth: 2000 } });
    ${before}
    const start = performance.now();
    process.on("exit", () => writeFileSync("ms", String(performance.now() - start)));
    ${timed}`;
  const root = projectWith({ ...files(count), "probe.js": probe });
  return () => {
    node(root, "probe.js");
    return Number(readFileSync(join(root, "ms"), "utf8"));
  };
}

// Each project removes itself at exit.
process.setMaxListeners(0);
const rows = [];
for (const [name, job] of Object.entries(JOBS)) {
  const samplers = { few: samplerFor(job, job.size), many: samplerFor(job, job.size * 10) };
  const [from, to] = Object.values(await interleave(samplers, ROUNDS)).map((times) => quantile(times, 0.5));
  rows.push([`${job.size} ${name}`, from.toFixed(1), to.toFixed(1), `${(to / from).toFixed(1)}×`]);
}
printTable("Growth", ["", "ms", "ms for ten times as many", "growth"], rows);
