import { Computed } from "../resolve/marks.js";
import { type LayerTable, TemplateText } from "../resolve/tables.js";
import { isTable, leavesOf } from "../shared/values.js";
import { finish } from "../shared/work.js";
import type { Core } from "./core.js";
import { LoadedSnapshot } from "./snapshot.js";

function textsIn({ values }: LayerTable): string[] {
  const sources = leavesOf(values).flatMap((leaf) =>
    leaf instanceof TemplateText || leaf instanceof Computed ? leaf.source.text : [],
  );
  return isTable(values.inputschema) ? [...sources, JSON.stringify(values.inputschema)] : sources;
}

/**
 * The same prompts, with each case file that a template names as an ordinary data file. A render opens such a file
 * when it comes to it, but what copies or compares prompts must have it beforehand.
 */
export function withCaseData(snapshot: LoadedSnapshot): LoadedSnapshot {
  const { load, catalog, owner } = snapshot;
  const files = load.platform.caseFiles?.list() ?? [];
  if (files.length === 0) return snapshot;
  const texts = catalog.contents.all.flatMap(textsIn).filter((text) => text.includes("_cases"));
  const words = new Set(texts.flatMap((text) => text.match(/[\p{L}\p{M}\p{N}_]+/gu) ?? []));
  const loaded = new Set(load.documents.map(({ source }) => source));
  const added = files.filter(({ variable, source }) => words.has(variable) && !loaded.has(source));
  if (added.length === 0) return snapshot;
  const documents = [...added.map(({ document }) => document()), ...load.documents];
  return finish(LoadedSnapshot.of({ ...load, documents }, (owner as Core).registered, owner));
}
