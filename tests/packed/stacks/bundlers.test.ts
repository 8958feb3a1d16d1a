import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkout } from "../../support/npm.js";
import { appWith, requestFor, versionsOf } from "../../support/stack.js";

const PRODUCTION = { ENV_FOR_PROMPTS: "production" };
const ON_FILES = `import { prompts } from "promptconf";
  try { console.log(prompts.triage.render({ ticket: "?" }).text); } catch (error) { console.log(error.message); }`;

test("an esbuild Lambda in CommonJS runs with no node_modules", { timeout: 600_000 }, () => {
  const app = appWith({}, versionsOf("esbuild"), { "files.mjs": ON_FILES });
  expect(app.follow("Set up")).toContain('const { prompts } = require("./prompts.bundle.cjs");');
  expect(app.follow("AWS Lambda with esbuild")).not.toMatch(/warning/i);
  const call =
    'require("./index.js").handler({ ticket: "Refund?" }).then((one) => console.log(JSON.stringify(one)))';
  expect(JSON.parse(app.deploy("dist").sh(`node -e '${call}'`, PRODUCTION))).toEqual(
    requestFor("Refund?", "gpt-4o"),
  );

  // A manager on the files, which are not shipped, and then are but cannot run their schema module.
  app.sh("esbuild files.mjs --bundle --platform=node --outfile=other/index.js");
  expect(app.deploy("other").sh("node index.js")).toMatch(
    /^There are no prompts.*\nShip the prompts with the app/,
  );
  app.sh("cp -r prompts other");
  expect(app.deploy("other").sh("node index.js")).toMatch(
    /^prompts\/schemas.ts: .* shipped without the package "jiti".\nRun `npx promptconf init`/,
  );
});

test("webpack builds with no warning, and its minifier changes no result", { timeout: 900_000 }, () => {
  const app = appWith(
    { scripts: { build: "webpack --mode production --target node" } },
    versionsOf("webpack", "webpack-cli"),
    { "src/.keep": "" },
  );
  app.follow("Set up");
  expect(app.follow("webpack")).toContain("compiled successfully");
  expect(JSON.parse(app.deploy("dist").sh("node main.js Refund?", PRODUCTION))).toEqual(
    requestFor("Refund?", "gpt-4o"),
  );

  const pack = (entry, flags = "--target node") => {
    expect(app.sh(`rm -r dist; webpack ./${entry} --mode production ${flags}`)).toContain(
      "compiled successfully",
    );
    const files = readdirSync(join(app.root, "dist"));
    return files.map((file) => readFileSync(join(app.root, "dist", file), "utf8")).join("");
  };
  pack("src/prompts.bundle.mjs", "--target web --no-performance");

  const cases = ["expressions", "filters", "tags"]
    .flatMap((name) => JSON.parse(readFileSync(join(checkout, `fixtures/jinja-${name}.json`), "utf8")))
    .filter(({ text, files, options }) => text !== undefined && !files && !options);
  app.write({
    "cases.json": JSON.stringify(cases),
    "all.mjs": `import { readFileSync } from "node:fs";
      import { PromptManager } from "promptconf";
      import { Prompt } from "promptconf/code";
      import { tokenizer } from "promptconf/llm";
      const prompts = new PromptManager([], { onWarning() {} });
      const texts = JSON.parse(readFileSync(process.argv[2], "utf8")).map(({ template, variables }, n) =>
        prompts.register("p" + n, class extends Prompt { template = template; }).render(variables).text);
      let tokens;
      try { tokens = tokenizer("hello world"); } catch (error) { tokens = error.message; }
      console.log(JSON.stringify({ texts, tokens }));`,
  });
  const unbundled = JSON.parse(app.sh("node all.mjs cases.json"));
  expect(unbundled.texts.length).toBeGreaterThan(100);
  expect(unbundled.tokens).toContain("npm install gpt-tokenizer");
  // Neither jiti's Babel nor zod's translations.
  expect(pack("all.mjs").match(/@babel|Ungültige Eingabe/)).toBeNull();
  const runPacked = () => JSON.parse(app.deploy("dist").sh(`node main.js ${join(app.root, "cases.json")}`));
  expect(runPacked()).toEqual(unbundled);

  app.sh(`ln -s ${join(checkout, "node_modules/gpt-tokenizer")} node_modules/`);
  expect(pack("src/index.js").length).toBeLessThan(500_000);
  pack("all.mjs", "--target node --no-optimization-minimize");
  expect(runPacked().tokens).toBe(2);
});
