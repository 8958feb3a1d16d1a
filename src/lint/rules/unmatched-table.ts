import type { SettingsDocument } from "../../load/documents.js";
import type { Catalog } from "../../resolve/catalog.js";
import { holdsModelSettingBelow } from "../../resolve/classify.js";
import { namesExtendedBySettings } from "../../resolve/parents.js";
import type { PlacedTable } from "../../resolve/walk.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { didYouMean } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** Each search for a near name reads all names, so a flood of typos gets only this many. */
const MOST_SEARCHES = 20;

/** An environment's table for a name that nothing else has. */
export function* unmatchedTable(catalog: Catalog): Warnings {
  const extended = namesExtendedBySettings(catalog);
  const isMatched = (name: string, found: readonly PlacedTable[]): boolean =>
    extended.has(name) || found.some(({ placement }) => placement.section === DEFAULT_SECTION);
  const isData = ({ settings, table }: PlacedTable): boolean =>
    catalog.readings.get(settings as SettingsDocument)?.as === "data" && !holdsModelSettingBelow(table);
  const unmatched = [...catalog.tables].flatMap(([name, found]) =>
    isMatched(name, found) ? [] : found.filter((one) => one.role === "mixin" && !isData(one)),
  );
  for (const [index, { settings, path, placement }] of unmatched.entries()) {
    const known = index < MOST_SEARCHES ? [...catalog.targets(), ...catalog.names.namespaces] : [];
    const subject = path.join(".");
    const problem = `[${subject}] matches no prompt, namespace or mixin, and is not used.`;
    const remedy = didYouMean(
      placement.target,
      known.filter((name) => name !== placement.target),
      'If it is config for many prompts, put it under "defaults". If front matter extends it, give it a table in the default section too, even an empty one. If it is for a class, register that before the prompts are first used.',
    );
    yield { code: "PROMPT_UNMATCHED", problem, at: settings.locate(path), remedy, subject };
  }
}
