import { existsSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { enterReadOnlyMode } from "../../load/read-only.js";
import { Core } from "../../manager/core.js";
import type { Inside } from "../../manager/manager.js";
import { warningsOfUnknown } from "../review/environments.js";
import type { ReviewLoad } from "../review/load.js";
import { insideOf, type ManagerFlags, managerOf } from "./manager.js";
import { printWarning } from "./output.js";
import { UsageError } from "./usage-error.js";

/** The inside of the manager that the flags ask for. */
export async function treeOf(flags: ManagerFlags): Promise<Inside> {
  const tree = insideOf(await managerOf(flags));
  // Another copy may be another release, whose insides differ.
  if (tree.core instanceof Core) return tree;
  throw new UsageError(
    `${flags.config} passes on a manager from another copy of promptconf. Give --config the module that makes it.`,
  );
}

/** The manager that `check` and `diff` take their options from. Its module is kept from writing anything. */
export async function applicationOf(flags: ManagerFlags): Promise<Inside> {
  enterReadOnlyMode(() => undefined);
  const tree = await treeOf(flags);
  const sources = (tree.core.options.sources ?? []).map(({ name }) => name);
  if (sources.length > 0) console.error(`note: Only the files are read, and not ${sources.join(", ")}.`);
  return tree;
}

export function warnOfUnknown({ core, snapshot }: ReviewLoad, envs: readonly string[] = []): void {
  for (const warning of warningsOfUnknown(core, snapshot, envs)) printWarning(warning);
}

/** The same, with its file's path from the working directory, where an editor can open it. What is no file keeps its name. */
export function fromHere<T extends { readonly file?: string }>(root: string, item: T): T {
  const path = item.file && resolve(root, item.file);
  return path && existsSync(path)
    ? { ...item, file: relative(".", path).replaceAll(sep, "/") || item.file }
    : item;
}
