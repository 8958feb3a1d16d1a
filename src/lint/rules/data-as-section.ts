import type { SettingsDocument } from "../../load/documents.js";
import { holdsSettings } from "../../resolve/classify.js";
import type { KnownNames } from "../../resolve/known-names.js";
import type { Table } from "../../shared/values.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** One table of settings in a scanned file makes each of the others an environment. */
export function* dataAsSection(
  file: SettingsDocument,
  key: string,
  table: Table,
  names: KnownNames,
): Warnings {
  if (file.role !== "settings or data" || holdsSettings(file, key, table, names)) return;
  const problem = `This file is taken as settings, with "${key}" as an environment, and not as data.`;
  const remedy =
    'If it is data, put all of it under one key. If it is settings, put these values under "defaults".';
  yield takenAsWritten(problem, file.locate([key]), remedy);
}
