import { type Compilation, compileRaw } from "../../compiler/compile.js";
import type { Uses } from "../../compiler/uses.js";
import { Computed } from "../../resolve/marks.js";
import { type LayerTable, TemplateText } from "../../resolve/tables.js";
import { unlessBroken } from "../../runtime/reach.js";
import type { Snapshot } from "../../runtime/snapshot.js";
import type { TemplateSource } from "../../runtime/template/contract.js";
import { remember } from "../../shared/memo.js";
import { leavesOf } from "../../shared/values.js";

/** The build has checked every template, so a bundle need not store these facts. */
const FOR_CHECKS = ["followed", "firstBlockAt", "hasExtends"];

/** The helpers that look up another template. */
const LINKING = ["extend", "importModule", "include", "readPrompts", "superPrompt"];

/** The code of each template and `@jinja` value. Equal texts share theirs. */
export class Templates {
  readonly uses: Uses[] = [];
  readonly entries: string[] = [];
  /** Whether any of them may reach another template. */
  hasLinks = false;
  readonly #indexes = new Map<string, number>();

  /** Layered environments can bring any template together with any `raw`, so all that compile are compiled. */
  constructor(
    readonly snapshot: Snapshot,
    readonly compiled: ReadonlyMap<string, Compilation>,
    tables: readonly LayerTable[],
  ) {
    for (const leaf of tables.flatMap(({ values }) => leavesOf(values)))
      if (leaf instanceof TemplateText || leaf instanceof Computed) this.indexOf(leaf.source);
  }

  indexOf(source: TemplateSource): number {
    return remember(this.#indexes, source.text, () => this.entries.push(this.#entry(source)) - 1);
  }

  #entry(source: TemplateSource): string {
    const text = JSON.stringify(source.text);
    const compiled =
      unlessBroken(() => this.snapshot.compile(source, false)) && this.compiled.get(source.text);
    if (!compiled) return `[${text}]`;
    const { code, uses, references, outline } = compiled;
    if (code === compileRaw(source).code) return `[${text},1]`;
    this.uses.push(uses);
    this.hasLinks ||=
      references.length + outline.links.length > 0 || LINKING.some((name) => uses.helpers.has(name));
    // In single quotes, its double ones need no escapes.
    const survey = JSON.stringify({ references, outline }, (key, value) =>
      FOR_CHECKS.includes(key) ? undefined : value,
    ).replace(/[\\']/g, "\\$&");
    return `[${text},(rt)=>{${code.replaceAll("\n", "")}},'${survey}']`;
  }
}
