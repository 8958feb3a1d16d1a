// The files and modules that a `template` or `variables` key names.

import type { NamedFiles, Settings } from "../load/documents.js";
import { diagnostics, LoadError } from "../shared/errors.js";
import { once } from "../shared/memo.js";
import { isTable, type Table } from "../shared/values.js";
import { placeOf, type RawTable } from "./raw-table.js";

/** Places what `confine` refuses at the key that names it. */
export function placed<T>(written: RawTable, key: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { isConfined, problem = "", remedy } = diagnostics.get(error as object) ?? {};
    if (!isConfined) throw error;
    throw new LoadError(problem, { at: placeOf(written, key), remedy });
  }
}

/** Reads the file that a key names. A missing one is an error. */
export function readNamedFile<T>(
  written: RawTable,
  key: string,
  file: string,
  read: (files: NamedFiles) => T | undefined,
): T {
  const { files } = written.settings;
  const found = files && placed(written, key, () => read(files));
  if (found) return found;
  const [why, remedy] = files
    ? ["does not exist", `Correct the path. Tried: ${files.tried(file).join(", ")}.`]
    : ["only a local file or code may do", "Give the value itself."];
  throw new LoadError(`"${key}" names the file ${file}, which ${why}.`, {
    at: placeOf(written, key),
    remedy,
  });
}

const MODULE_REFERENCE = /* @__PURE__ */ once(
  () => /^([^\n{}]+\.[cm]?[jt]s)(?::([\p{L}_$][\p{L}\p{N}_$]*))?$/u,
);

interface ModuleReference {
  readonly file: string;
  readonly name: string | undefined;
}

/** Splits `texts.ts:greeting`. Undefined when the text names no module. */
export function parseModuleReference(text: string): ModuleReference | undefined {
  const [, file, name] = MODULE_REFERENCE().exec(text) ?? [];
  return file === undefined ? undefined : { file, name };
}

const DOTTED = /* @__PURE__ */ once(
  () => /^((?:\.\.?\/)*)([\p{L}_][\p{L}\p{N}_$-]*(?:[./][\p{L}\p{N}_$-]+)*)(?::([\p{L}\p{N}_$.]+))?$/u,
);
/** A missing `company.yaml` must not run `company.ts`. */
const OTHER_FILE = /^[^:]*\.(?:json|ya?ml|toml|ini|csv|html?|xml|py|[cm]?[jt]s)$/i;

/** Whether a text may name a module as Python does: `config.texts.greeting`, or `config.texts:greeting`. */
export function isDotted(text: string): boolean {
  return text.length < 256 && /[.:/]/.test(text) && DOTTED().test(text) && !OTHER_FILE.test(text);
}

/** The module that such a text names, if one exists. The longest path wins, and the rest names its export. */
export function findDottedModule({ files }: Settings, text: string): ModuleReference | undefined {
  const [, start, path = "", exported] = (isDotted(text) && DOTTED().exec(text)) || [];
  const parts = path.split(/[./]/);
  // The export can only begin after the last slash.
  const fewest = exported ? parts.length : path.split("/").length;
  for (let length = path ? parts.length : 0; length >= fewest; length--) {
    const file = ["ts", "mts", "cts", "js", "mjs", "cjs"]
      .map((extension) => `${start}${parts.slice(0, length).join("/")}.${extension}`)
      .find((candidate) => files?.module(candidate));
    if (file) return { file, name: exported ?? (parts.slice(length).join(".") || undefined) };
  }
  return undefined;
}

/** A dotted name reaches inside an export. */
export function readExport(written: RawTable, key: string, module: Settings, name: string): unknown {
  return name.split(".").reduce((holder: unknown, part) => {
    if (isTable(holder) && Object.hasOwn(holder, part)) return holder[part];
    throw new LoadError(`${module.source} has no export "${name}".`, {
      at: placeOf(written, key),
      remedy: `It exports: ${Object.keys(module.data as Table).join(", ") || "nothing"}.`,
    });
  }, module.data);
}
