import type { SourceContent } from "../load/documents.js";
import type { Catalog } from "../resolve/catalog.js";
import type { Schemas } from "../runtime/snapshot.js";
import { run } from "./rule.js";
import { emptySource } from "./rules/empty-source.js";
import { hiddenSchema } from "./rules/hidden-schema.js";
import { unusedMixin } from "./rules/unused-mixin.js";

type Sources = readonly { readonly name: string; readonly content: SourceContent }[];

/** Once what the `sources` gave has been read. `started` are those that have just given their first content. */
export function lintSources(
  catalog: Catalog,
  schemas: Schemas,
  sources: Sources,
  started: Sources = [],
): void {
  for (const { name, content } of started) run(catalog.warn, [emptySource], name, content);
  for (const { name, content } of sources) run(catalog.warn, [hiddenSchema], name, content, schemas);
  // No `check` ever sees a store, so a misspelt name in one is told at once.
  if (sources.length > 0) run(catalog.warn, [unusedMixin], catalog);
}
