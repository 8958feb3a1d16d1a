// Loads each file under some folders as a prompt, and prints how many of those that work draw a warning, by code.
// Run `npm run build` first. With --list, it prints the warnings too.

import { copyFileSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { PromptError, PromptManager } from "../dist/index.js";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { list: { type: "boolean" } } });
const root = mkdtempSync(join(tmpdir(), "promptconf-noise-"));

/** Undefined if the file is no working prompt. */
function warningsOf(file) {
  copyFileSync(file, join(root, "prompt.md"));
  const warnings = [];
  try {
    new PromptManager({
      root,
      settingsFiles: ["prompt.md"],
      onWarning: (one) => warnings.push(one),
    }).validate();
    return warnings;
  } catch (error) {
    if (error instanceof PromptError) return undefined;
    throw error;
  }
}

for (const folder of positionals) {
  const files = readdirSync(folder, { recursive: true }).filter((file) =>
    /\.(?:md|txt|j2|jinja2?)$/.test(file),
  );
  const counts = new Map([["any warning", 0]]);
  let working = 0;
  for (const file of files) {
    const warnings = warningsOf(join(folder, file));
    if (warnings) working++;
    if (!warnings?.length) continue;
    for (const code of new Set(["any warning", ...warnings.map((one) => one.code)]))
      counts.set(code, (counts.get(code) ?? 0) + 1);
    if (values.list) for (const { code, message } of warnings) console.log(`${file} [${code}] ${message}`);
  }
  console.log(`${folder}: ${working} of ${files.length} files work`);
  for (const [code, count] of counts)
    console.log(`  ${code}: ${count} (${((100 * count) / (working || 1)).toFixed(1)}%)`);
}
rmSync(root, { recursive: true });
