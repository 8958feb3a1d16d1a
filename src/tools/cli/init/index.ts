import { lstatSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import type { Command } from "commander";
import { PromptManager } from "../../../index.js";
import { unlessBroken } from "../../../runtime/reach.js";
import { printLines } from "../output.js";
import { setUpBundle } from "./bundle.js";
import { addIgnoreLines, report, writing } from "./files.js";

const SAMPLES = {
  "prompts/greeting.md": `---
description: Greets a user. The front matter may also hold model settings.
---
<|system|>
You are a helpful assistant. {% include "_tone" %}

<|user|>
Greet {{ name }} in one sentence.
`,
  "prompts/_tone.md": "Be warm and brief.\n",
  "prompts/greeting.cases.yaml": `# promptconf test runs these. An assertion on reply needs a recorded one: see promptconf test --help.
- name: ada
  variables: { name: Ada }
  assert:
    - "'Ada' in text and tokens < 100"
    - messages[0].role == 'system'
`,
};

const SETTINGS_HEAD = `# Settings for the prompts in prompts/. An environment's section overrides [default].
# ENV_FOR_PROMPTS chooses the environment.

`;
// Only the model is for all: a default temperature would change prompts that are imported later.
const SETTINGS = `[default.defaults]
model = "gpt-4o-mini"

[default.greeting]
temperature = 0.7

[production.greeting]
temperature = 0.2
`;

const IGNORED = [["*.local.*"], [".secrets.*", "!.secrets.example.*"]];
const TO_TRY = ["render greeting --var name=Ada", "check", "test"];

function create(file: string, text: string): void {
  writing(file, () => writeFileSync(file, text, { flag: "wx" }));
  report("created", file);
}

function init(): void {
  const entries = writing("prompts/", () => {
    mkdirSync("prompts", { recursive: true });
    return readdirSync("prompts");
  });
  const isEmpty = entries.every((name) => name.startsWith("."));
  if (isEmpty) for (const [file, text] of Object.entries(SAMPLES)) create(file, text);
  else report("kept", "prompts/");

  const names = ["prompts.toml", "prompts.yaml", "prompts.yml", "prompts.json"];
  const settings = names.find((name) => lstatSync(name, { throwIfNoEntry: false }));
  if (settings) report("kept", settings);
  // Defaults would change the prompts that are there already, so those get them as comments.
  else create("prompts.toml", SETTINGS_HEAD + (isEmpty ? SETTINGS : SETTINGS.replace(/^(?=.)/gm, "# ")));
  const { ignored, advice } = setUpBundle();
  writing(".gitignore", () => addIgnoreLines(".gitignore", [...IGNORED, ignored]));
  if (advice.length > 0) printLines(["", ...advice]);

  if (!isEmpty) return;
  if (unlessBroken(() => new PromptManager({ onWarning() {} }).has("greeting")))
    printLines(["", "Try it:", ...TO_TRY.map((command) => `  npx promptconf ${command}`)]);
  else
    console.error(
      'warning: The new prompts do not load. Run promptconf check, and see that SETTINGS_FILES_FOR_PROMPTS or "promptconf" in package.json names prompts/.',
    );
}

export function addInit(program: Command): void {
  program
    .command("init")
    .description(
      "set this project up: prompts/, prompts.toml, the module to import, and the dev and build scripts",
    )
    .addHelpText("after", "\nExample:\n  promptconf init")
    .action(init);
}
