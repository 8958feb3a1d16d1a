import { readdirSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { EXPORT_MARKER, type Export, isExport, isExportedTemplate } from "../../load/export-format.js";
import { readIfPresent, writeAtomically } from "../../load/files/write.js";
import { LoadError, messageOf, PromptError } from "../../shared/errors.js";

function refusal(path: string): LoadError {
  return new LoadError("An export did not write this as it is, so it is not overwritten.", {
    at: { file: path },
    remedy: "Export to another path, or move this away.",
  });
}

function write(path: string, { toml, folder: folderName, templates }: Export): void {
  const folder = join(dirname(path), folderName);
  const before = readIfPresent(path);
  if (before !== undefined && !isExport(before)) throw refusal(path);
  const hasFolder = statSync(folder, { throwIfNoEntry: false }) !== undefined;
  const existing = hasFolder ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  const isOurs = existing.includes(EXPORT_MARKER);
  if (templates.size > 0 && existing.length > 0 && !isOurs) throw refusal(folder);
  const missing = [...templates].filter(([name, text]) => {
    const present = readIfPresent(join(folder, name));
    if (present !== undefined && present.replace(/\r\n/g, "\n") !== text) throw refusal(join(folder, name));
    return present === undefined;
  });

  // Templates are named by their content, so the old export stays whole until its TOML file is replaced.
  if (templates.size > 0 && !isOurs)
    writeAtomically(join(folder, EXPORT_MARKER), "Scans skip this folder.\n");
  for (const [name, text] of missing) writeAtomically(join(folder, name), text);
  if (before !== toml) writeAtomically(path, toml);

  const current = new Set([...templates.keys()].map((name) => join(name)));
  for (const name of isOurs ? existing.filter((file) => file.endsWith(".md") && !current.has(file)) : []) {
    if (isExportedTemplate(name, readIfPresent(join(folder, name)) ?? ""))
      rmSync(join(folder, name), { force: true });
  }
}

/** Writes an export, and removes the templates that only an earlier one used. */
export function writeExport(path: string, plan: Export): void {
  try {
    write(path, plan);
  } catch (error) {
    if (error instanceof PromptError) throw error;
    throw new LoadError(`The export cannot be written: ${messageOf(error)}`, {
      at: { file: path },
      remedy: "Name a file in a folder that this process may write to.",
      cause: error,
    });
  }
}
