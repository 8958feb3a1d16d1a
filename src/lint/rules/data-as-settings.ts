import type { Catalog } from "../../resolve/catalog.js";
import type { Root } from "../../resolve/classify.js";
import { isModelSetting, RESERVED_KEYS, USUAL_SECTIONS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** A scanned TOML file is never data, so `[free]` and `[pro]` in `plans.toml` would be environments. */
export function* dataAsSettings({ readings }: Catalog): Warnings {
  const isSetting = (id: string): boolean => isModelSetting(id) || RESERVED_KEYS.has(id);
  const uses = new Map<string, number>();
  for (const { section } of [...readings.values()].flatMap(({ roots }) => roots))
    uses.set(section, (uses.get(section) ?? 0) + 1);
  const isPlainData = ({ section, table }: Root): boolean =>
    !USUAL_SECTIONS.has(section) &&
    uses.get(section) === 1 &&
    Object.entries(table).every(([key, value]) => !isTable(value) && !isSetting(keyId(key)));
  for (const [document, { roots }] of readings) {
    const [first] = roots;
    if (!document.mayBeMeantAsData || !first || !roots.every(isPlainData)) continue;
    yield takenAsWritten(
      `This file is taken as settings, with "${first.section}" as an environment, and not as data.`,
      document.locate(first.path),
      'If it is data, save it as YAML or JSON, or move it out of the scanned folder and name it in "variables". If it is settings, put these values under "defaults".',
    );
  }
}
