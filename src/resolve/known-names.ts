import { hasTemplate, RESERVED_KEYS, STRUCTURE_KEYS, valueFor } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import {
  findName,
  joinName,
  keyId,
  lastSegment,
  Names,
  namespaceOf,
  normalizeSection,
} from "../shared/names.js";
import { didYouMean, misspelt } from "../shared/suggest.js";
import { isTable, type Table } from "../shared/values.js";

/** Kept, since a table may have thousands of environments and each of them asks. */
const indexes = new WeakMap<Table, Map<string, unknown[]>>();

function bySection(environments: Table): Map<string, unknown[]> {
  const index = new Map<string, unknown[]>();
  for (const [name, part] of Object.entries(environments))
    remember(index, normalizeSection(name), () => []).push(part);
  return index;
}

/** The table and those under its `variants` and `environments`, the latter only for `sections` when given. */
export function partsOf(table: Table, sections?: readonly string[]): Table[] {
  const [environments, variants] = [valueFor(table, "environments"), valueFor(table, "variants")];
  const inner = (tables: unknown): unknown[] => (isTable(tables) ? Object.values(tables) : []);
  const chosen =
    sections && isTable(environments)
      ? sections.flatMap((section) => remember(indexes, environments, bySection).get(section) ?? [])
      : inner(environments);
  const nested = [...chosen, ...inner(variants)].filter(isTable);
  return [table, ...nested.flatMap((part) => partsOf(part, sections))];
}

/** Whether a table says that it is a prompt. */
export function declaresPrompt(table: Table): boolean {
  return partsOf(table).some((part) => {
    const parents = valueFor(part, "extends");
    return hasTemplate(part) || (parents !== undefined && !isTable(parents));
  });
}

/** The names of prompts and namespaces, which must all be known before a table can be told from config. */
export class KnownNames extends Names {
  /** The name of a key below `parent`. Dots in a quoted key part it only when that finds a prompt. */
  child(parent: string, key: string): string {
    const whole = joinName(parent, key);
    if (!/[./]/.test(key) || this.has(whole)) return whole;
    return findName(parent, key, (name) => this.has(name)) ?? whole;
  }

  /** A remedy that offers the prompts of a namespace that a word may be a typo of. Empty if there is none. */
  didYouMeanIn(namespace: string, word: string): string {
    const inside = [...this.prompts].filter((name) => namespaceOf(name) === namespace).map(lastSegment);
    return didYouMean(word, misspelt(word, inside), "");
  }

  /** The tables in `table` that may be prompts or namespaces. */
  children(table: Table, name: string): { key: string; name: string; table: Table }[] {
    const isPrompt = this.prompts.has(name);
    return Object.entries(table).flatMap(([key, value]) => {
      // A prompt may well be called "description" or "tags", so only under a prompt is every key of ours closed.
      const isClosed = STRUCTURE_KEYS.has(keyId(key)) || (isPrompt && RESERVED_KEYS.has(keyId(key)));
      return isTable(value) && !isClosed && joinName("", key) !== ""
        ? [{ key, name: this.child(name, key), table: value }]
        : [];
    });
  }

  /** Adds each prompt that is declared below a table. */
  discover(table: Table, name: string): void {
    for (const child of this.children(table, name)) {
      if (declaresPrompt(child.table)) this.add(child.name);
      this.discover(child.table, child.name);
    }
  }

  /** Whether a prompt, known or newly declared, has a table somewhere below this one. */
  holdsPrompt(table: Table, name: string, isDeclared: (table: Table) => boolean): boolean {
    return this.children(table, name).some(
      (child) =>
        this.prompts.has(child.name) ||
        isDeclared(child.table) ||
        this.holdsPrompt(child.table, child.name, isDeclared),
    );
  }
}
