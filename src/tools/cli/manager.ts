import { statSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { PromptManager } from "../../index.js";
import { importModule } from "../../load/files/modules.js";
import { Core } from "../../manager/core.js";
import { type Inside, type Manager, TREE } from "../../manager/manager.js";
import { diagnosticOf, messageOf } from "../../shared/errors.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { normalizeEnv, sectionsOf } from "../../shared/names.js";
import { isTable, type Table } from "../../shared/values.js";
import { warningsOfUnknown } from "../review/environments.js";
import { printWarning } from "./output.js";
import { UsageError } from "./usage-error.js";

export interface ManagerFlags {
  readonly files?: readonly string[];
  readonly env?: string;
  readonly config?: string;
}

export function repeatable(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that may be taken for a repeatable one, where the earlier value would be dropped unseen. */
export function single(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError("Give this flag only once.");
  return value;
}

/** The two parts of `MODULE:EXPORT`. */
export function splitConfig(reference: string): { file: string; name?: string } {
  const [, file = reference, name] = /^(.{2,}):([\w$]+)$/.exec(reference) ?? [];
  return { file, name };
}

/** Adds the flags that say which prompts a command works on. */
export function withManagerFlags(
  command: Command,
  envMeaning = "the environment (default: ENV_FOR_PROMPTS, else development)",
  parseEnv: typeof single | typeof repeatable = single,
): Command {
  return command
    .option("--files <path>", "a file, folder or glob to load (repeatable)", repeatable)
    .option("--env <name>", envMeaning, parseEnv as typeof single)
    .addOption(
      new Option(
        "--config <module>",
        "use the manager that this module exports, as MODULE or MODULE:EXPORT",
      ).conflicts("files"),
    );
}

// The module may have its own copy of this package, so `instanceof` would not do.
function isManager(value: unknown): value is PromptManager {
  return typeof value === "object" && value !== null && TREE in value;
}

function offeredBy(exports: Table): [string, unknown][] {
  // `module.exports = manager`, where a property would be a prompt.
  if (isManager(exports)) return [["default", exports]];
  // Node finds only some names of a CommonJS module, but has them all under `default`.
  const inner = !isManager(exports.default) && isTable(exports.default) ? exports.default : {};
  return Object.entries({ ...inner, ...exports });
}

async function exportedManager(reference: string): Promise<PromptManager> {
  const { file, name } = splitConfig(reference);
  if (!statSync(resolve(file), { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(`--config names ${file}, which is not a file.`);
  }
  const exports = await importModule(resolve(file), file);
  const managers = offeredBy(exports).filter(
    ([key, value]) => isManager(value) && (name === undefined || key === name),
  );
  const [only, ...others] = new Set(managers.map(([, manager]) => manager as PromptManager));
  if (!only)
    throw new UsageError(`${file} exports no PromptManager${name === undefined ? "" : ` named ${name}`}.`);
  if (others.length === 0) return only;
  throw new UsageError(
    `${file} exports several managers. Choose one: ${managers.map(([key]) => `--config ${file}:${key}`).join(", ")}`,
  );
}

/** An environment's name from the command line. `prefix` says where it stood. */
export function envOf(written: string, prefix = ""): string {
  try {
    return normalizeEnv(written);
  } catch (error) {
    throw new UsageError(`${prefix}${messageOf(error)}`);
  }
}

/** The inside of a manager, which may belong to another copy of this package. */
export function insideOf(manager: PromptManager): Inside {
  return (manager as unknown as Manager)[TREE]();
}

/** The manager that the flags ask for, fixed to `--env` if that is given. It has loaded nothing yet. */
export async function managerOf({ files, env, config }: ManagerFlags): Promise<PromptManager> {
  if (env !== undefined) envOf(env, "--env: ");
  if (files?.includes("")) throw new UsageError("--files needs a path.");
  const manager =
    config === undefined
      ? new PromptManager(files, { onWarning: printWarning })
      : await exportedManager(config);
  return env === undefined ? manager : manager.forEnv(env);
}

/** Warns through the manager, which then does not repeat it when a prompt is read. */
function warnOfMisspelt(core: Core, env: string): void {
  const { snapshot } = core;
  // To be sure of a name takes every file's front matter, so plain cases are spared that.
  const unusual = sectionsOf(env).filter(
    (one) => !USUAL_SECTIONS.has(one) && !snapshot.catalog.sections.has(one),
  );
  if (unusual.length === 0) return;
  for (const warning of warningsOfUnknown(core, snapshot, unusual)) {
    const { problem, remedy } = diagnosticOf(warning);
    snapshot.load.warn(warning.code, problem, { remedy });
  }
}

export async function openManager(flags: ManagerFlags): Promise<PromptManager> {
  const manager = await managerOf(flags);
  const { core, env } = insideOf(manager);
  // Without sources, a command reads only the files that it needs.
  if (core.options.sources?.length) await manager.ready();
  if (env !== undefined && core instanceof Core) warnOfMisspelt(core, env);
  return manager;
}
