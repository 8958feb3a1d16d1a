import { readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import {
  EXPORT_HEADER,
  EXPORT_MARKER,
  type Export,
  isExport,
  isExportedTemplate,
} from "../../load/export-format.js";
import { readIfPresent, writeAtomically } from "../../load/files/write.js";
import { type LayerTable, TemplateText } from "../../resolve/tables.js";
import { LoadError, messageOf, PromptError } from "../../shared/errors.js";
import { kindOf } from "../../shared/values.js";
import type { LoadedSnapshot } from "../snapshot.js";
import { plan } from "./plan.js";

/** The files of an export named `fileName`. */
function planExport(snapshot: LoadedSnapshot, fileName: string): Export {
  // The export would lack the file without a word.
  for (const { error, variables } of snapshot.catalog.brokenData) {
    const mayRead = ({ values: { template } }: LayerTable): boolean =>
      template instanceof TemplateText && variables.some((name) => template.source.text.includes(name));
    if (snapshot.catalog.contents.all.some(mayRead)) throw error;
  }
  const folder = `${fileName.replace(/\.toml$/i, "")}.templates`;
  const onLoss = (problem: string, remedy: string): void =>
    snapshot.catalog.warn("PROMPT_EXPORT", problem, { remedy });
  const { root, templates } = plan(snapshot, { folder, isSelfContained: true, onLoss });
  const body = root.toText((path, value) =>
    onLoss(
      `TOML cannot hold ${path.join(".")}, which is or holds ${value === null ? "null" : kindOf(value)}, so that is left out.`,
      "Set it in code, or in a YAML or JSON file beside the export.",
    ),
  );
  return { toml: EXPORT_HEADER + body, folder, templates };
}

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
export function writeExport(snapshot: LoadedSnapshot, path: string): void {
  const files = planExport(snapshot, basename(path));
  try {
    write(path, files);
  } catch (error) {
    if (error instanceof PromptError) throw error;
    throw new LoadError(`The export cannot be written: ${messageOf(error)}`, {
      at: { file: path },
      remedy: "Name a file in a folder that this process may write to.",
      cause: error,
    });
  }
}
