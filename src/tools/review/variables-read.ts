import { mergedOf, snapshotOf } from "../../manager/snapshot.js";
import { type Cell, holdsSecret, liveCell, liveCells } from "../../resolve/merge.js";
import { variableCells } from "../../resolve/resolve.js";
import type { Linked } from "../../runtime/linked.js";
import { namespaceOf } from "../../shared/names.js";

const SIZES = ["length", "size"];

/** The keys that templates read of a variable, if they only ever write `name.key`. Undefined if they may read any. */
export function keysRead(name: string, templates: readonly Linked[]): string[] | undefined {
  const keys = templates
    .flatMap(({ compiled }) => compiled.syntax?.names ?? [])
    .flatMap((use) => (use.name === name ? [use.key] : []));
  const isMember = (key: string | undefined): key is string => key !== undefined && !SIZES.includes(key);
  return keys.length > 0 && keys.every(isMember) ? keys : undefined;
}

/** Who set the variable that a template sees, and whether it may hold a secret. */
export function originOf(
  { subject, prompts, owner }: Linked,
  name: string,
): { cell: Cell | undefined; isSecret: boolean } {
  const snapshot = snapshotOf(subject);
  const tables = [
    ...[subject, ...prompts].map((prompt) => variableCells(mergedOf(prompt).cells)),
    ...[owner, ...prompts].map((prompt) =>
      variableCells(snapshot.mergedShared(namespaceOf(prompt.name), subject.environment.env).cells),
    ),
  ];
  const cell = tables.map((cells) => liveCell(cells, name)).find((found) => found);
  // A flattened name has no cell of its own, and may come from any of them.
  const sources = snapshot.options.flattenVariables ? tables.flatMap(liveCells) : [cell ?? []].flat();
  return { cell, isSecret: sources.some(holdsSecret) };
}
