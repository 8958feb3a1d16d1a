import type { OnError } from "../load/documents.js";
import { USUAL_SECTIONS } from "../shared/keys.js";
import { joinName } from "../shared/names.js";
import type { Catalog } from "./catalog.js";
import { holdsModelSettingBelow, missingSection } from "./classify.js";
import { namesExtendedBySettings } from "./parents.js";

/** A section named like a mixin, or like a name that a later file declares, can only be seen once all is indexed. */
export function checkSections(catalog: Catalog, onError: OnError | undefined): void {
  const extended = namesExtendedBySettings(catalog);
  const isTaken = (name: string): boolean =>
    name !== "" && (catalog.names.has(name) || catalog.entriesOf(name).length > 0 || extended.has(name));
  for (const [document, reading] of catalog.readings) {
    if (reading.as === "data" && document.role === "settings or data") continue;
    for (const { section, name, path, table } of reading.roots) {
      const [key] = path;
      if (key === undefined || name !== document.namespace || USUAL_SECTIONS.has(section)) continue;
      if (!isTaken(joinName(name, key)) || (reading.as === "data" && !holdsModelSettingBelow(table)))
        continue;
      if (!onError) throw missingSection(document, key, table);
      onError(missingSection(document, key, table));
    }
  }
}
