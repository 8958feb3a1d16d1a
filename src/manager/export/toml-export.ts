import { EXPORT_HEADER, type Export } from "../../load/export-format.js";
import { type LayerTable, TemplateText } from "../../resolve/tables.js";
import { kindOf } from "../../shared/values.js";
import type { LoadedSnapshot } from "../snapshot.js";
import { plan } from "./plan.js";

/** The files of an export named `fileName`. */
export function planExport(snapshot: LoadedSnapshot, fileName: string): Export {
  // The export would lack the file without a word.
  for (const { error, variables } of snapshot.brokenData) {
    const mayRead = ({ values: { template } }: LayerTable): boolean =>
      template instanceof TemplateText && variables.some((name) => template.source.text.includes(name));
    if (snapshot.catalog.contents.all.some(mayRead)) throw error;
  }
  const folder = `${fileName.replace(/\.toml$/i, "")}.templates`;
  const onLoss = (problem: string, remedy: string): void =>
    snapshot.catalog.warn("PROMPT_EXPORT", problem, { remedy });
  const { root, templates } = plan(snapshot, { folder, isSelfContained: true, onLoss });
  const body = root.toText((path, value) =>
    onLoss(
      `TOML cannot hold ${path.join(".")}, which is or holds ${value === null ? "null" : kindOf(value)}, so that is left out.`,
      "Set it in code, or in a YAML or JSON file beside the export.",
    ),
  );
  return { toml: EXPORT_HEADER + body, folder, templates };
}
