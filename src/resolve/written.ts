import type { NamedFiles, Provenance, Settings, TextFile } from "../load/documents.js";
import { ConfigValueError, diagnostics, LoadError } from "../shared/errors.js";
import { kindOf, type Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import type { Contribution, Placement } from "./contribution.js";
import type { Cell } from "./merge.js";

/** A table as the user wrote it, and what it was written for. */
export interface Written {
  readonly settings: Settings;
  readonly path: readonly string[];
  readonly table: Table;
  readonly placement: Placement;
}

export interface ReadContext {
  readonly warn: Warn;
  /** Whether a file is one of a prompt's own text files, whose front matter it has already. */
  isOwnText(prompt: string, source: string): boolean;
  // Lint rules listen to these, for what is read only on demand and is not kept as it was written.
  onTextFile?(file: TextFile, name: string, source: string): void;
  onKey?(written: Written, key: string): void;
  onSplit?(split: Cell, shares: ReadonlyMap<string, number>): void;
}

/** Variables that code gives are values, with no marks in them. */
export function isFromCode({ loader }: Provenance): boolean {
  return loader === "option" || loader === "code";
}

export function provenanceOf({ loader, source, tier }: Provenance): Provenance {
  return { loader, source, tier };
}

/** Values from `settings` that have no keys of ours to check. */
export function literalContribution(settings: Settings, placement: Placement, values: Table): Contribution {
  return { ...provenanceOf(settings), ...placement, values, locate: () => settings.locate([]) };
}

export function wrongType(
  written: Written,
  key: string,
  expected: string,
  example: string,
): ConfigValueError {
  return new ConfigValueError(`"${key}" must be ${expected}, but is ${kindOf(written.table[key])}.`, {
    at: written.settings.locate([...written.path, key]),
    remedy: `Write it like this: ${example}`,
  });
}

/** Places what `confine` refuses at the key that names it. */
export function placed<T>(written: Written, key: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { isConfined, problem = "", remedy } = diagnostics.get(error as object) ?? {};
    if (!isConfined) throw error;
    throw new LoadError(problem, { at: written.settings.locate([...written.path, key]), remedy });
  }
}

/** Reads the file that a key names. A missing one is an error. */
export function readNamedFile<T>(
  written: Written,
  key: string,
  file: string,
  read: (files: NamedFiles) => T | undefined,
): T {
  const { files } = written.settings;
  const found = files && placed(written, key, () => read(files));
  if (found) return found;
  const at = written.settings.locate([...written.path, key]);
  if (!files) {
    throw new LoadError(`"${key}" names the file ${file}, which only a local file or code may do.`, {
      at,
      remedy: "Give the value itself.",
    });
  }
  throw new LoadError(`"${key}" names the file ${file}, which does not exist.`, {
    at,
    remedy: `Correct the path. Tried: ${files.tried(file).join(", ")}.`,
  });
}

const MODULE_REFERENCE = /^([^\n{}]+\.[cm]?[jt]s)(?::([\p{L}_$][\p{L}\p{N}_$]*))?$/u;

/** Splits `texts.ts:greeting`. Undefined when the text names no module. */
export function parseModuleReference(text: string): { file: string; name: string | undefined } | undefined {
  const [, file, name] = MODULE_REFERENCE.exec(text) ?? [];
  return file === undefined ? undefined : { file, name };
}

export function readExport(written: Written, key: string, module: Settings, name: string): unknown {
  const exports = module.data as Table;
  if (Object.hasOwn(exports, name)) return exports[name];
  throw new LoadError(`${module.source} has no export "${name}".`, {
    at: written.settings.locate([...written.path, key]),
    remedy: `It exports: ${Object.keys(exports).join(", ") || "nothing"}.`,
  });
}
