import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../support/project.js";
import { App, appWith, eventually, ours, requestFor, versionsOf } from "../../support/stack.js";

const main = (from) => `import { toOpenAIChat } from "promptconf/llm";
  import { prompts } from "${from}";
  console.log(JSON.stringify(toOpenAIChat(prompts.triage.render({ ticket: "Refund?" }))));`;
const DEVELOPMENT = requestFor("Refund?", "gpt-4o-mini");

test("Node, Bun and Deno run a bundle and the files, and give import and require one manager", {
  timeout: 600_000,
}, () => {
  const app = appWith({ type: "module" }, versionsOf("bun", "deno"), {
    "bundle.js": main("./prompts.bundle.js"),
    "files.js": `${main("promptconf")}\nawait prompts.ready();\nprompts.validate();`,
    "both.cjs":
      'import("promptconf").then(({ prompts }) => console.log(prompts === require("promptconf").prompts));',
  });
  app.follow("Set up");
  const deno = "deno run --allow-env";
  for (const [bundle, files = bundle] of [["node"], ["bun"], [deno, `${deno} --allow-read --allow-sys`]]) {
    expect(JSON.parse(app.sh(`${bundle} bundle.js`))).toEqual(DEVELOPMENT);
    expect(JSON.parse(app.sh(`${files} files.js`))).toEqual(DEVELOPMENT);
    expect(app.sh(`${files} both.cjs`), files).toBe("true\n");
  }
});

test("plain Node restarts in dev at each edit, and the Dockerfile's steps give an app that runs", {
  timeout: 600_000,
}, async () => {
  const app = appWith(
    { type: "module", scripts: { start: "node main.js" } },
    {},
    { "main.js": main("./prompts.bundle.js") },
  );
  app.follow("Set up");
  const dev = app.start("npm run dev");
  const prompt = readFileSync(join(app.root, "prompts/triage.md"), "utf8");
  for (const model of ["first", "second", "third"]) {
    app.write({ "prompts/triage.md": prompt.replace("gpt-4o-mini", model) });
    await eventually(() => dev.said).toMatch(new RegExp(`"model":"${model}".*Completed running`, "s"));
  }
  await dev.stop();

  // There may be no Docker engine, so its instructions are followed in a folder.
  app.follow("Docker");
  const instruction = (word) =>
    new RegExp(`^${word} (.*)`, "m").exec(readFileSync(join(app.root, "Dockerfile"), "utf8"))[1];
  app.sh("rm -r node_modules prompts.bundle.*");
  const image = app.deploy(".");
  image.sh(instruction("RUN"));
  const printed = image.sh(`${instruction("ENV")} ${JSON.parse(instruction("CMD")).join(" ")}`);
  expect(JSON.parse(printed)).toEqual(requestFor("Refund?", "gpt-4o"));
});

test("a pnpm workspace shares its prompts as a package", { timeout: 600_000 }, () => {
  const tools = appWith({}, versionsOf("pnpm"));
  const manifest = (name, dependencies) =>
    JSON.stringify({ name, version: "1.0.0", type: "module", dependencies });
  const workspace = new App(
    folderWith({
      "package.json": "{}",
      "pnpm-workspace.yaml": "packages: [apps/*, packages/*]",
      "packages/prompts/package.json": manifest("@acme/prompts", ours()),
      "apps/api/package.json": manifest("api", {
        "@acme/prompts": "workspace:*",
        promptconf: ours().promptconf,
      }),
    }),
    tools.root,
  );
  workspace.sh("pnpm install");
  workspace.follow("Set up", "packages/prompts");
  workspace.follow("A pnpm workspace");
  expect(JSON.parse(workspace.sh("cd apps/api; node main.js Refund?"))).toEqual(DEVELOPMENT);
});
