import type { Catalog } from "../../resolve/catalog.js";
import { flattened } from "../../resolve/resolve.js";
import { TemplateText } from "../../resolve/tables.js";
import type { Diagnostic } from "../../shared/errors.js";
import { isTable } from "../../shared/values.js";

/** The data files none of whose variables is read. */
export function unusedData(
  catalog: Catalog,
  { flattenVariables }: { readonly flattenVariables?: boolean },
  isRead: (variable: string) => boolean,
): Diagnostic[] {
  const tables = catalog.contents.all;
  // A prompt that is made by code may read any variable.
  if (tables.some(({ values: { template } }) => template instanceof TemplateText && template.body)) return [];

  const data = catalog.files.filter(({ as }) => as === "data" || as === "variables");
  const offered = new Map(data.map(({ source }) => [source, new Set<string>()]));
  // A file that `variables` names gives its keys too.
  for (const { source, values } of tables) {
    const names = offered.get(source);
    if (!names || !isTable(values.variables)) continue;
    for (const name of Object.keys(flattenVariables ? flattened(values.variables) : values.variables))
      names.add(name);
  }
  return [...offered]
    .filter(([, names]) => names.size > 0 && ![...names].some(isRead))
    .map(([file, [name]]) => ({
      code: "PROMPT_UNUSED_DATA",
      problem: "No template uses this data file.",
      at: { file },
      remedy: `Use it, as in {{ ${name} }}, or remove it. If it is meant as settings, put its values under "default".`,
    }));
}
