import { diffArrays } from "diff";
import { YAML } from "../../load/formats/yaml.js";
import lazy from "../../shared/lazy.cjs";
import type { Limits } from "../../shared/limits.js";
import { canonicalJson, isTable, type Table } from "../../shared/values.js";

interface Node {
  /** `other` is a scalar, an alias or anything in brackets, which is only ever replaced whole. */
  readonly kind: "mapping" | "list" | "other";
  readonly start: number;
  readonly key?: string;
  readonly children: Node[];
}

/** A key with its value, or a list item with its dash. */
interface Entry {
  readonly start: number;
  readonly end: number;
  readonly value: Node;
}

type Edit = readonly [start: number, end: number, text: string];
type Writer = (entry: unknown[] | Table) => string;

const COMMENT = /(?<!\S)#.*/g;

const asBlock: Writer = (entry) =>
  lazy.yaml().dump(entry, { lineWidth: -1, noRefs: true, quoteStyle: "double" }).trimEnd();
/** For a text that a block cannot hold in that place, such as one that ends in blank lines. */
const asFlow: Writer = (entry) =>
  Object.entries(entry)
    .map(
      ([key, value]) => `${Array.isArray(entry) ? "-" : `${JSON.stringify(key)}:`} ${JSON.stringify(value)}`,
    )
    .join("\n");

function isSame(one: unknown, other: unknown): boolean {
  return canonicalJson(one) === canonicalJson(other);
}

class Rewrite {
  readonly #edits: Edit[] = [];
  readonly #root: Node | undefined;
  /** The text with the scalars blotted out, so that each `#` left starts a comment, and the same without those. */
  readonly #skeleton: string;
  readonly #bare: string;

  constructor(
    readonly text: string,
    readonly write: Writer,
  ) {
    const { parseEvents, getScalarValue, EVENT_ID } = lazy.yaml();
    const top: Node = { kind: "other", start: 0, children: [] };
    const open = [top];
    let skeleton = "";
    for (const event of parseEvents(text, {})) {
      const { children } = open.at(-1) ?? top;
      if (event.type === EVENT_ID.POP) open.pop();
      else if (event.type === EVENT_ID.ALIAS)
        children.push({ kind: "other", start: event.anchorStart, children: [] });
      else if (event.type === EVENT_ID.SCALAR) {
        const { valueStart: start, valueEnd: end } = event;
        const isQuoted = /["']/.test(text.charAt(start - 1));
        children.push({
          kind: "other",
          start: start - Number(isQuoted),
          key: getScalarValue(text, event),
          children: [],
        });
        if (start >= 0)
          skeleton += text.slice(skeleton.length, start) + text.slice(start, end).replace(/[^ \t\n]/g, "x");
      } else if (event.type !== EVENT_ID.DOCUMENT) {
        const blockKind = event.type === EVENT_ID.MAPPING ? "mapping" : "list";
        const node: Node = {
          kind: /[[{]/.test(text.charAt(event.start)) ? "other" : blockKind,
          start: event.start,
          children: [],
        };
        children.push(node);
        open.push(node);
      }
    }
    this.#root = top.children.find(({ start }) => start >= 0);
    this.#skeleton = skeleton + text.slice(skeleton.length);
    this.#bare = this.#skeleton.replace(COMMENT, (comment) => " ".repeat(comment.length));
  }

  #indentAt(offset: number): string {
    return " ".repeat(offset === 0 ? 0 : offset - this.text.lastIndexOf("\n", offset - 1) - 1);
  }

  /** The end of an entry's last line. A key's list, and a closing bracket, may stand as far left as the key. */
  #endOf(start: number, isKey: boolean): number {
    const { length } = this.#indentAt(start);
    const level = `${isKey ? "-(?!\\S)|" : ""}[\\]}]`;
    const lines = new RegExp(`.*(?:(?:\\n[ \\t]*(?=\\n))*\\n {${length}}(?:[ \\t]+\\S|${level}).*)*`, "y");
    lines.lastIndex = start;
    return start + (lines.exec(this.#bare)?.[0].length ?? 0);
  }

  /** The comments of a part that is replaced stay, above what takes its place. */
  #replace({ start, end }: Omit<Entry, "value">, entry?: unknown[] | Table): void {
    const indent = this.#indentAt(start);
    const comments = this.#skeleton.slice(start, end).match(COMMENT) ?? [];
    const text = [...comments, ...(entry ? [this.write(entry)] : [])].join("\n");
    const isWholeLine = text === "" && this.text.slice(start - indent.length, start) === indent;
    if (isWholeLine) this.#edits.push([start - indent.length, end + 1, ""]);
    else this.#edits.push([start, end, text.replace(/\n(?=.)/g, `\n${indent}`)]);
  }

  #insert(beside: Entry, entry: unknown[] | Table, gap = ""): void {
    const text = this.write(entry).replace(/^(?=.)/gm, this.#indentAt(beside.start));
    this.#edits.push([beside.end + 1, beside.end + 1, `${gap}${text}\n`]);
  }

  /** Whether it could change the node in parts. */
  #change(node: Node, old: unknown, value: unknown): boolean {
    if (isSame(old, value)) return true;
    if (Object.keys(Object(value)).length === 0) return false;
    if (node.kind === "mapping" && isTable(old) && isTable(value)) this.#changeMapping(node, old, value);
    else if (node.kind === "list" && Array.isArray(old) && Array.isArray(value))
      this.#changeList(node, old, value);
    else return false;
    return true;
  }

  #changeMapping({ children }: Node, old: Table, value: Table): void {
    const entries = new Map<string, Entry>();
    for (let at = 0; at < children.length; at += 2) {
      const { start, key = "" } = children[at] as Node;
      entries.set(key, { start, end: this.#endOf(start, true), value: children[at + 1] as Node });
    }
    for (const key of new Set([...Object.keys(old), ...Object.keys(value)])) {
      const entry = entries.get(key);
      const next = Object.hasOwn(value, key) ? { [key]: value[key] } : undefined;
      if (entry && !(next && this.#change(entry.value, old[key], next[key]))) this.#replace(entry, next);
      // A key that a merge brings in has no entry.
      else if (!entry && next && !(Object.hasOwn(old, key) && isSame(old[key], next[key])))
        this.#insert([...entries.values()].at(-1) as Entry, next);
    }
  }

  #changeList({ start: first, children }: Node, old: unknown[], items: unknown[]): void {
    let start = first;
    const entries = children.map((value): Entry => {
      const entry = { start, end: this.#endOf(start, false), value };
      start = this.#bare.indexOf("-", entry.end);
      return entry;
    });
    const [one, two] = entries as [Entry, Entry?];
    const gap = two && /\n\s*\n/.test(this.text.slice(one.end, two.start)) ? "\n" : "";
    const parts = diffArrays(old, items, { comparator: isSame });
    let at = 0;
    for (const [index, { added, removed, value }] of parts.entries()) {
      const successors = removed && parts[index + 1]?.added ? (parts[index + 1]?.value ?? []) : [];
      if (added && value.length > 0) {
        if (at > 0) this.#insert(entries[at - 1] as Entry, value, gap);
        else
          this.#edits.push([
            first,
            first,
            `${this.write(value)}\n`.replaceAll("\n", `\n${this.#indentAt(first)}`),
          ]);
      }
      for (const item of added ? [] : value) {
        const entry = entries[at++] as Entry;
        const next = successors.splice(0, 1);
        if (removed && !(next.length > 0 && this.#change(entry.value, item, next[0])))
          this.#replace(entry, next.length > 0 ? next : undefined);
      }
    }
  }

  to(old: unknown, list: unknown[]): string {
    const root = this.#root;
    if (!root) return `${this.text}${this.write(list)}\n`;
    if (!this.#change(root, old, list))
      this.#replace({ start: root.start, end: this.#bare.trimEnd().length }, list);
    // From the end, so that the offsets hold. Of two insertions at one place, the earlier comes first.
    const edits = this.#edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
    return edits.reduceRight(
      (text, [start, end, insert]) => text.slice(0, start) + insert + text.slice(end),
      this.text,
    );
  }
}

/**
 * A YAML text changed so that it holds this list, with its comments, and all that stays the same, as they were written.
 * Undefined where that cannot be done, as when another item shares a changed value through an anchor.
 */
export function withList(text: string, list: unknown[], limits: Limits): string | undefined {
  const old = YAML.parse(text, limits);
  for (const writer of [asBlock, asFlow]) {
    try {
      const changed = new Rewrite(text.replace(/(?<=.)$/, "\n"), writer).to(old, list);
      if (isSame(YAML.parse(changed, limits), list)) return changed;
    } catch {
      // What does not parse is as wrong as what parses to something else.
    }
  }
  return undefined;
}
