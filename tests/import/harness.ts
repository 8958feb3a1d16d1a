import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { PromptManager } from "../../src/index.js";
import { importPrompts } from "../../src/tools/import/index.js";
import { folderWith } from "../support/project.js";

/** Imports a new folder of these files, and opens the result. */
export function imported(files, options = {}) {
  const [source, out] = [folderWith(files), folderWith(options.existing)];
  const { files: report } = importPrompts([source], { out, ...options });
  return {
    source,
    out,
    report: Object.fromEntries(report.map((one) => [relative(source, one.file).replaceAll("\\", "/"), one])),
    prompts: new PromptManager({ settingsFiles: [out], onWarning() {} }),
    read: (path) => readFileSync(join(out, path), "utf8"),
  };
}

/** Each message as `[role, text]`, without the white space at its ends. */
export function turnsOf({ messages }) {
  const textOf = (part) => part.text ?? `<${[part.url, part.mimeType].filter(Boolean).join(" ")}>`;
  return messages.map(({ role, content }) => [
    role,
    (typeof content === "string" ? content : content.map(textOf).join("")).trim(),
  ]);
}
