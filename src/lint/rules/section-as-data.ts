import type { Catalog } from "../../resolve/catalog.js";
import { holdsModelSetting } from "../../resolve/classify.js";
import type { MergedPrompt } from "../../resolve/layers.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, joinName, normalizeSection } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import type { Warning, Warnings } from "../rule.js";

const found = new WeakMap<Catalog, (readonly [section: string, warning: Warning])[]>();

const FOR_ALL = /^(?:settings|config|defaults?)$/i;

function* suspectsIn({ readings, names }: Catalog): Iterable<readonly [string, Warning]> {
  for (const [document, { as, roots }] of readings) {
    const { data, stem, namespace } = document;
    if (as !== "data" || roots.length > 0 || !isTable(data)) continue;
    for (const [name, table] of [
      [FOR_ALL.test(stem) ? DEFAULT_SECTION : stem, data] as const,
      ...Object.entries(data),
    ]) {
      if (!isTable(table)) continue;
      const inner = Object.entries(table).some(
        ([key, value]) =>
          isTable(value) &&
          holdsModelSetting(value) &&
          (key === "defaults" || names.has(joinName(namespace, key))),
      );
      if (!inner && !holdsModelSetting(table)) continue;
      yield [
        normalizeSection(name),
        {
          code: "PROMPT_SECTION_AS_DATA",
          problem: `This file is taken as data, so it sets nothing in the section "${name}".`,
          at: document.locate(table === data ? [] : [name]),
          remedy: `For settings, put the values under "${name}:"${inner ? "" : ' and then "defaults:"'}.`,
        },
      ];
    }
  }
}

/** `eu.yaml` with a `model` in it is data, which shows as a mistake only once `eu` is the environment. */
export function* sectionAsData({ sections }: MergedPrompt, catalog: Catalog): Warnings {
  for (const [section, warning] of remember(found, catalog, () => [...suspectsIn(catalog)]))
    if (sections.includes(section)) yield warning;
}
