import { type Cell, liveCell } from "../../resolve/merge.js";
import { remember } from "../../shared/memo.js";
import { canonicalJson, isTable, ownValue } from "../../shared/values.js";
import { KINDS, type PromptSummary, type Trait } from "./summary.js";

/** One difference. `before` is absent for what was added, and `after` for what was removed. */
export interface Change {
  readonly kind: Trait["kind"];
  readonly key: string;
  readonly before?: unknown;
  readonly after?: unknown;
  /** The parent that it comes through. */
  readonly parent?: string;
  /** Where the value is set, or was, if it is gone. */
  readonly file?: string;
}

const knownTexts = new WeakMap<object, string>();

/** Unlike a fingerprint, it keeps the order of keys: a loop shows that, and a model follows it in a schema. */
function orderedText(value: unknown): string {
  if (typeof value !== "object" || value === null) return value === undefined ? "" : canonicalJson(value);
  return remember(knownTexts, value, () => {
    if (Array.isArray(value)) return `[${value.map(orderedText)}]`;
    if (!isTable(value)) return canonicalJson(value);
    return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${orderedText(item)}`)}}`;
  });
}

function inner({ kind, key, value, shown, cell }: Trait, name: string): Trait | undefined {
  const part = isTable(value) ? ownValue(value, name) : undefined;
  if (part === undefined) return undefined;
  return {
    kind,
    key: `${key}.${name}`,
    value: part,
    shown: isTable(shown) ? ownValue(shown, name) : shown,
    cell: liveCell(cell?.children, name) ?? cell,
  };
}

function parentOf(cell: Cell | undefined): string | undefined {
  return cell?.from.layer === "parent" ? cell.from.target : undefined;
}

function changesOf(earlier: Trait | undefined, later: Trait | undefined): Change[] {
  if (orderedText(earlier?.value) === orderedText(later?.value)) return [];
  // One side does not read it, which its template's change shows.
  if (!(earlier && later) && (earlier ?? later)?.isBorrowed) return [];
  const [before, after] = [earlier, later].map((trait) => (trait?.value === undefined ? undefined : trait));
  const { kind, key, cell, parent = parentOf(cell), file } = (after ?? before) as Trait;
  if (before && after && kind !== "schema" && isTable(before.value) && isTable(after.value)) {
    const read = before.keys && after.keys && [...before.keys, ...after.keys];
    const names = new Set(read ?? [...Object.keys(before.value), ...Object.keys(after.value)]);
    const changes = [...names].flatMap((name) => changesOf(inner(before, name), inner(after, name)));
    // Otherwise the keys of a variable have changed their order.
    if (changes.length > 0 || kind !== "variable" || read) return changes;
  }
  // A schema's cell tells who names it, which is not where it is written.
  const place = file?.() ?? (kind === "schema" ? undefined : cell?.from.source);
  return [
    {
      kind,
      key,
      ...(before && { before: before.shown ?? before.value }),
      ...(after && { after: after.shown ?? after.value }),
      ...(parent !== undefined && { parent }),
      ...(place !== undefined && { file: place }),
    },
  ];
}

/** What differs between two summaries, either of which may be absent. */
export function changesBetween(
  before: PromptSummary | undefined,
  after: PromptSummary | undefined,
): Change[] {
  const ids = new Set([...(before?.traits.keys() ?? []), ...(after?.traits.keys() ?? [])]);
  return [...ids]
    .sort()
    .flatMap((id) => changesOf(before?.traits.get(id), after?.traits.get(id)))
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
}

/** What two changes share when they are the same change. */
export function identityOf({ kind, key, before, after }: Change): string {
  return orderedText([kind, key, before, after]);
}
