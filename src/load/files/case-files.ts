import { once, remember } from "../../shared/memo.js";
import { namespacesAround } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import type { CaseData, CaseFile } from "../documents.js";
import type { Disk } from "./disk.js";

function dataOf({ document }: CaseFile): unknown {
  const read = document();
  if (read.kind === "skipped" && read.broken) throw read.broken.error;
  return read.kind === "settings" ? read.data : undefined;
}

/** The case files of one load. None is parsed, unless a template reads it as data. */
export class CaseFiles implements CaseData {
  readonly list: () => readonly CaseFile[];
  readonly #tables = new WeakMap<Table, Map<string, Table>>();
  readonly #byVariable = once(() => {
    const namesakes = new Map<string, CaseFile[]>();
    for (const file of this.list()) remember(namesakes, file.variable, () => []).push(file);
    return { namesakes, areUnique: namesakes.size === this.list().length };
  });

  constructor(
    readonly disk: Disk,
    /** The scanned folders. */
    readonly bases: readonly string[],
    list: () => readonly CaseFile[],
  ) {
    this.list = once(list);
  }

  addTo(values: Table, namespace: string): Table {
    if (this.list().length === 0) return values;
    const { namesakes, areUnique } = this.#byVariable();
    const known = remember(this.#tables, values, () => new Map());
    return remember(known, areUnique ? "" : namespace, () => {
      const scopes = [...namespacesAround(namespace), namespace].reverse();
      const table = { ...values };
      for (const [variable, files] of namesakes) {
        // As with any data file, every prompt sees it, unless several folders have its name.
        const find = (): CaseFile | undefined =>
          files.length === 1
            ? files[0]
            : scopes.map((scope) => files.findLast((one) => one.namespace === scope)).find(Boolean);
        const file = Object.hasOwn(values, variable) ? undefined : find();
        if (file) Object.defineProperty(table, variable, { get: () => dataOf(file) });
      }
      return Object.freeze(table);
    });
  }
}
