import { cpSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, inject } from "vitest";
import { installedProject, run } from "./installed.js";
import { stepsOf } from "./markdown.js";
import { checkout } from "./npm.js";
import { writeFiles } from "./project.js";

const LINKED = [
  "zod",
  "better-sqlite3",
  "gpt-tokenizer",
  "redis",
  "@aws-sdk/client-ssm",
  "@opentelemetry/api",
  "@opentelemetry/sdk-trace-base",
];

/** The package is copied, not linked, so that it finds the optional peers beside it. */
function readerProject() {
  const { root } = installedProject({ "package.json": '{ "name": "app", "type": "module" }\n' });
  const modules = join(root, "node_modules");
  const link = (target, name) => {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(target, join(modules, name));
  };
  cpSync(join(inject("packed").app, "node_modules/promptconf"), join(modules, "promptconf"), {
    recursive: true,
  });
  link("../promptconf/dist/cli.js", ".bin/promptconf");
  for (const name of LINKED) link(join(checkout, "node_modules", name), name);
  return root;
}

function runBlock(root, { language, body }) {
  const options = { env: { npm_config_offline: "true", npm_config_update_notifier: "false" } };
  if (language === "sh") return run(root, "bash", ["-ec", body], options);
  const script = `example.m${language}`;
  const loader = language === "ts" ? [join(checkout, "node_modules/.bin/jiti")] : [];
  writeFiles(root, { [script]: body });
  const result = run(root, process.execPath, [...loader, script], options);
  rmSync(join(root, script));
  return result;
}

/** Follows a page from top to bottom in a fresh project, as a reader would. */
export function runExamples(text) {
  const steps = stepsOf(text);
  const root = readerProject();
  for (const step of steps) {
    if (step.file) {
      writeFiles(root, { [step.file]: step.body });
      continue;
    }
    const { status, stdout, stderr } = runBlock(root, step);
    expect(status, `The block at line ${step.line} failed:\n${stdout}${stderr}`).toBe(0);
    if (step.output !== undefined) {
      expect(stdout.trim(), `The output of the block at line ${step.line}`).toBe(step.output);
    }
  }
}
