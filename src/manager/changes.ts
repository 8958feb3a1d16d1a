import { Computed } from "../resolve/marks.js";
import type { LayerTable } from "../resolve/tables.js";
import { TemplateText } from "../resolve/tables.js";
import { namesTried } from "../runtime/links.js";
import type { Prompt } from "../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../runtime/reach.js";
import { Formula, Secret } from "../runtime/resolved.js";
import { reachesAnyPrompt } from "../runtime/revision.js";
import { namespacesAround } from "../shared/names.js";
import { isSameData, leavesOf } from "../shared/values.js";
import type { Work } from "../shared/work.js";
import type { LoadedSnapshot, ServedEnvironment } from "./snapshot.js";

// A dependency is a name that was looked up, whether or not it was found. A change to a namespace reaches all below it.

/** Every name lies below it. */
const EVERYTHING = "";

function haveSameSource(one: unknown, other: unknown): boolean {
  if (one instanceof Computed && other instanceof Computed) return one.source.text === other.source.text;
  if (!(one instanceof TemplateText && other instanceof TemplateText)) return false;
  return (
    one.source.text === other.source.text && one.namespace === other.namespace && one.body === other.body
  );
}

/** Equal in all but where it was written. */
export function isSame(one: unknown, other: unknown): boolean {
  return isSameData(one, other, haveSameSource);
}

function isSameTable(one: LayerTable, other: LayerTable | undefined): boolean {
  // What code gives may have been changed in place.
  if (!other || one.loader === "code" || one.loader === "module") return false;
  const keys = ["layer", "section", "variant", "tier", "loader"] as const;
  return keys.every((key) => one[key] === other[key]) && isSame(one.values, other.values);
}

/** What applies to every prompt, besides the tables that they all share. */
function globalInputs({ catalog }: LoadedSnapshot): unknown[] {
  const variables = catalog.environment.map(({ kind, target, path, document }) => [
    kind,
    target,
    path,
    document.loader,
    document.value,
  ]);
  const shared = catalog.contents.all.filter(({ layer }) => layer === "variables");
  return [
    [...catalog.sections],
    catalog.brokenData.map(({ variables }) => variables),
    variables,
    shared.map(({ target, section, tier, values }) => [target, section, tier, values]),
  ];
}

function schemasOf({ schemas, catalog }: LoadedSnapshot): unknown {
  const files = catalog.schemaFiles.map(({ namespace, stem, data }) => [namespace, stem, data]);
  return unlessBroken(() => [
    files,
    schemas.remote,
    schemas.names().map((name) => [name, schemas.require(name).stable]),
  ]);
}

function addDifference(changed: Set<string>, one: ReadonlySet<string>, other: ReadonlySet<string>): void {
  for (const name of one) if (!other.has(name)) changed.add(name);
  for (const name of other) if (!one.has(name)) changed.add(name);
}

/** The names whose tables differ between two snapshots. The later one takes over the code of the texts that it still has. */
export function* changedNames(earlier: LoadedSnapshot, later: LoadedSnapshot): Work<Set<string>> {
  const [before, after] = [yield* earlier.catalog.reading(), yield* later.catalog.reading()];
  if (!isSame(earlier.options, later.options)) return new Set([EVERYTHING]);
  const changed = new Set([...before.failures, ...after.failures].map(({ entry }) => entry.target));
  for (const [name, tables] of after.byTarget) {
    const known = before.byTarget.get(name) ?? [];
    if (tables.length !== known.length || !tables.every((table, index) => isSameTable(table, known[index])))
      changed.add(name);
    for (const { values } of tables)
      if (values.template instanceof TemplateText)
        later.compilations.adopt(earlier.compilations, [values.template.source.text]);
    yield;
  }
  for (const name of before.byTarget.keys()) if (!after.byTarget.has(name)) changed.add(name);
  addDifference(changed, earlier.names.namespaces, later.names.namespaces);
  addDifference(changed, before.parents, after.parents);
  yield;
  if (!isSame(globalInputs(earlier), globalInputs(later))) changed.add(EVERYTHING);
  const schemas = schemasOf(later);
  if (schemas === undefined || !isSame(schemasOf(earlier), schemas)) changed.add(EVERYTHING);
  return changed;
}

export function isAffected(
  changed: ReadonlySet<string>,
  name: string,
  dependencies: readonly string[] = [],
): boolean {
  const isChanged = (one: string): boolean => changed.has(one);
  return isChanged(name) || namespacesAround(name).some(isChanged) || dependencies.some(isChanged);
}

function* namesIn(environment: ServedEnvironment): Work<Set<string>> {
  const names = new Set<string>();
  for (const name of environment.snapshot.names.prompts) {
    if (environment.has(name)) names.add(name);
    yield;
  }
  return names;
}

/** Hands on what no change has touched, and gives the prompts that must be checked and compared anew, sorted. */
export function* carryOver(
  earlier: ServedEnvironment,
  later: ServedEnvironment,
  tables: ReadonlySet<string>,
): Work<string[]> {
  const [before, after] = [yield* namesIn(earlier), yield* namesIn(later)];
  // A name may become a prompt by a change to its parent alone.
  const changed = new Set(tables);
  addDifference(changed, before, after);
  for (const [key, prompt] of earlier.resolved) {
    if (prompt.dependencies && !isAffected(changed, prompt.name, prompt.dependencies))
      later.resolved.set(key, prompt);
    yield;
  }
  for (const [name, dependencies] of earlier.checked) {
    if (!isAffected(changed, name, dependencies)) later.checked.set(name, dependencies);
    yield;
  }
  const stale = [...after].filter((name) => !later.checked.has(name));
  return [...stale, ...[...before].filter((name) => !after.has(name))].sort();
}

/** A formula may read a secret or call a function, and so fail without any change to a table. */
function hasFormula({ resolved }: Prompt): boolean {
  return leavesOf([resolved.config, resolved.publicConfig]).some(
    (leaf) => (leaf instanceof Secret ? leaf.value : leaf) instanceof Formula,
  );
}

/** All that the check and the revisions of a prompt's variants depend on. Undefined if that cannot be told. */
export function dependenciesOf(variants: readonly Prompt[]): string[] | undefined {
  const names = new Set<string>();
  for (const prompt of variants) {
    const templates = prompt.resolved.template ? reachedFrom(prompt.template).map((one) => one.template) : [];
    if (templates.some(reachesAnyPrompt)) return undefined;
    for (const owner of [prompt, ...templates.map(({ owner }) => owner)]) {
      if (!owner.resolved.dependencies || hasFormula(owner)) return undefined;
      for (const name of owner.resolved.dependencies) names.add(name);
      if (owner.name !== prompt.name) for (const name of namespacesAround(owner.name)) names.add(name);
    }
    for (const linked of templates) for (const name of namesTried(linked)) names.add(name);
  }
  return [...names];
}
