import type { Settings } from "../../load/documents.js";
import { isUsualSection } from "../../resolve/raw-table.js";
import type { Table } from "../../shared/values.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** Without a `default` section, `production` in a file of variables is one more variable. */
export function* sectionAsVariable(file: Settings, data: Table): Warnings {
  for (const [key, table] of Object.entries(data)) {
    if (!isUsualSection(key, table) || !Object.keys(table as Table).some((name) => Object.hasOwn(data, name)))
      continue;
    const remedy = 'To layer this file, put its other values under "default".';
    yield takenAsWritten(
      `"${key}" is taken as a variable, not as an environment.`,
      file.locate([key]),
      remedy,
    );
  }
}
