// Whether a name is a prompt in an environment, and if not, why.

import { unlessBroken } from "../runtime/reach.js";
import { hasTemplate, valueFor } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, joinName, lastSegment, sectionsOf, TEXT_EXTENSION } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { isTable } from "../shared/values.js";
import type { Catalog } from "./catalog.js";
import { partsOf } from "./known-names.js";
import { mergePrompt } from "./layers.js";
import { findParent, parentsWritten } from "./parents.js";

/** Whether a table or front matter has `template = "@del"` or `"@replace"` for a name. */
function deletesTemplate(catalog: Catalog, name: string, sections: readonly string[]): boolean {
  const inFrontMatter = catalog
    .textsOf(name, sections)
    .map((text) => text.kind === "text" && unlessBroken(() => text.read().frontMatter.data))
    .flatMap((table) => (isTable(table) ? partsOf(table, sections) : []));
  return [...inFrontMatter, ...catalog.partsOf(name, sections)].some(
    (part) => valueFor(part, "template") === "@del" || part["@replace"] === true,
  );
}

/** Whether a name can be rendered in these sections, as far as that can be told without reading a text file. */
function isRenderable(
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

/** Whether a name has a template in an environment. Its layers are merged only if one may take it away. */
export function isPromptIn(
  catalog: Catalog,
  name: string,
  env: string,
  sections: readonly string[] = sectionsOf(env),
): boolean {
  if (!isRenderable(catalog, name, sections)) return false;
  if (!deletesTemplate(catalog, name, sections)) return true;
  const keepsTemplate = (): boolean => {
    const { template, variants } = mergePrompt(catalog, name, env, DEFAULT_SECTION);
    return (
      template !== undefined || variants.some((variant) => mergePrompt(catalog, name, env, variant).template)
    );
  };
  // A broken prompt counts, so that using it reports the error.
  return unlessBroken(keepsTemplate) ?? true;
}

/** Why settings that have a name make no prompt. */
export function explainAbsence(
  catalog: Catalog,
  name: string,
  prompts: readonly string[],
): { problem?: string; remedy: string } | undefined {
  if (catalog.has(name)) {
    const remedy = didYouMean(
      name,
      prompts,
      'Give it a "template", or name it in the "extends" of a prompt.',
    );
    return { problem: `"${name}" is a table of settings with no template.`, remedy };
  }
  // A file's path, as a shell completes it.
  const stem = name.replace(TEXT_EXTENSION, "");
  const [meant] = prompts.filter((one) => stem.endsWith(`.${one}`)).sort((a, b) => b.length - a.length);
  if (meant && stem !== name) return { remedy: `Did you mean "${meant}"?` };
  const [head = "", ...rest] = name.split(".");
  if (!catalog.entriesOf(rest.join(".")).some(({ section }) => joinName("", section) === head))
    return undefined;
  return {
    remedy: `[${name}] is the prompt "${lastSegment(name)}" in the environment "${head}". Write [${DEFAULT_SECTION}.${name}].`,
  };
}
