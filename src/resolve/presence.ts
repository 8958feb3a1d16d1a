import { unlessBroken } from "../runtime/reach.js";
import { hasTemplate, valueFor } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { isTable } from "../shared/values.js";
import type { Catalog } from "./catalog.js";
import { partsOf } from "./known-names.js";
import { findParent, parentsWritten } from "./parents.js";

/** Whether a table or front matter has `template = "@del"` or `"@replace"` for a name. */
export function deletesTemplate(catalog: Catalog, name: string, sections: readonly string[]): boolean {
  const inFrontMatter = catalog
    .textsOf(name, sections)
    .map((text) => unlessBroken(() => text.read?.().frontMatter.data))
    .flatMap((table) => (isTable(table) ? partsOf(table, sections) : []));
  return [...inFrontMatter, ...catalog.partsOf(name, sections)].some(
    (part) => valueFor(part, "template") === "@del" || part["@replace"] === true,
  );
}

/** Whether a name can be rendered in these sections, as far as that can be told without reading a text file. */
export function isRenderable(
  catalog: Catalog,
  name: string,
  sections: readonly string[],
  seen: Map<string, boolean> = new Map(),
  depth = 0,
): boolean {
  if (catalog.textsOf(name, sections).length > 0 || catalog.partsOf(name, sections).some(hasTemplate))
    return true;
  // A cycle, an endless line or an unknown parent counts, so that using the prompt reports it.
  return remember(seen, name, () => {
    seen.set(name, true);
    return parentsWritten(catalog, name, sections).some((written) => {
      const parent = findParent(catalog, name, written);
      return (
        parent === undefined ||
        depth > catalog.limits.depth ||
        isRenderable(catalog, parent, sections, seen, depth + 1)
      );
    });
  });
}
