// From a new process to the hash of its first render.
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkout, interleave, manyPrompts, node, printRatios, projectWith } from "./support.mjs";
import { FRONT_MATTER, small } from "./workloads.mjs";

const ROUNDS = 61;
const [input] = small.inputs;
const expected = hash("sha256", small.literal(input), "hex");
const RENDER = `process.stdout.write(prompts.team1.task57.render(${JSON.stringify(input)}).hash);`;

const root = projectWith({
  ...manyPrompts(1000),
  "task.prompt": FRONT_MATTER + small.handlebars,
  "bare.js": `process.stdout.write("${expected}");`,
  "files.js": `import { PromptManager } from "promptconf";\nconst prompts = new PromptManager(["prompts/"]);\n${RENDER}`,
  "bundled.js": `import { prompts } from "./built.js";\n${RENDER}`,
  "lean.js": `import { prompts } from "./built-lean.js";\n${RENDER}`,
  "dot.js": `import { hash } from "node:crypto";
    import { readFileSync } from "node:fs";
    import { Dotprompt } from "dotprompt";
    const { messages } = await new Dotprompt().render(readFileSync("task.prompt", "utf8"), ${JSON.stringify({ input })});
    process.stdout.write(hash("sha256", messages[0].content[0].text, "hex"));`,
});
const CASES = "- name: one\n  assert: [tokens < 500]\n";
const withCases = projectWith(
  Object.fromEntries([
    ["files.js", readFileSync(join(root, "files.js"), "utf8")],
    ...Object.entries(manyPrompts(1000)).flatMap(([path, text]) =>
      path.endsWith(".md")
        ? [
            [path, text],
            [path.replace(/md$/, "cases.yaml"), CASES],
          ]
        : [[path, text]],
    ),
  ]),
);
const BUILD = [join(checkout, "dist/cli.js"), "build", "--files", "prompts/team{0,1}/*.md"];
node(root, ...BUILD, "--out", "built.js");
node(root, ...BUILD, "--out", "built-lean.js", "--lean");

const timed =
  (script, cwd = root) =>
  () => {
    const start = performance.now();
    const output = node(cwd, script);
    const elapsed = performance.now() - start;
    assert.equal(output, expected, `${script} gives another text`);
    return elapsed;
  };
const samples = await interleave(
  {
    "bare Node": timed("bare.js"),
    "Dotprompt, one file": timed("dot.js"),
    "promptconf, 1,000 files": timed("files.js"),
    "promptconf, 1,000 files with cases": timed("files.js", withCases),
    "promptconf, bundle of 100": timed("bundled.js"),
    "promptconf, lean bundle of 100": timed("lean.js"),
  },
  ROUNDS,
);
printRatios("New process to first render", "ms", samples, "bare Node");
printRatios("The same samples", "ms", samples, "Dotprompt, one file");
