import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname, resolve } from "node:path";
import spawn from "cross-spawn";
import type { OnTouch } from "../../load/files/disk.js";
import { aliasesOf, nearest, tsconfigsAt } from "../../load/files/tsconfig.js";
import { FileWatcher } from "../../load/files/watcher.js";
import { messageOf } from "../../shared/errors.js";
import { leavesOf } from "../../shared/values.js";
import { MODULE_FILE, moduleGraph } from "../build/module-graph.js";
import { type ManagerFlags, splitConfig } from "./manager.js";
import { stopProgress } from "./progress.js";
import { UsageError } from "./usage-error.js";

/** Set for the process that does one round of the work. */
const ROUND = "PROMPTCONF_WATCH_ROUND";
/** How that process says that something has changed. */
const CHANGED = 75;

/** Writes the output, tells `onTouch` of each path before it reads it, and gives the paths of the output. */
export type Work = (onTouch: OnTouch) => Promise<readonly string[]>;

/** The aliases under `imports` in the package.json of a module. */
function subpathsAt(path: string): [string, string[]][] {
  const file = nearest("package.json", path);
  if (!file) return [];
  const { imports = {} } = JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
  return Object.entries(imports).map(([pattern, targets]) => [
    pattern,
    leavesOf(targets).map((target) => resolve(dirname(file), String(target))),
  ]);
}

/** Where a file that the module at `path` imports may come to be. */
function placesOf(specifier: string, path: string): string[] {
  if (/^[./]/.test(specifier)) return [resolve(dirname(path), specifier)];
  const tsconfigs = tsconfigsAt(path);
  const aliases = specifier.startsWith("#") ? subpathsAt(path) : [];
  const aliased = [...aliases, ...tsconfigs.flatMap(aliasesOf)].flatMap(([pattern, targets]) => {
    const [start = "", end = ""] = pattern.split("*");
    if (!specifier.startsWith(start) || !specifier.endsWith(end)) return [];
    return targets.map((target) =>
      target.replace("*", () => specifier.slice(start.length, specifier.length - end.length)),
    );
  });
  const based = tsconfigs.flatMap(({ options: { baseUrl } }) =>
    baseUrl ? resolve(String(baseUrl), specifier) : [],
  );
  return [...aliased, ...based];
}

function noteImports(watcher: FileWatcher, entry: string): void {
  try {
    for (const file of tsconfigsAt(entry).flatMap(({ sources }) => sources)) watcher.note(file, false);
    for (const [path, { imports }] of moduleGraph(entry, (file) => watcher.note(file, false))) {
      const missing = imports.filter(({ kind }) => kind === "missing");
      // It may get an extension, or be a folder that gets an index.
      for (const place of missing.flatMap(({ specifier }) => placesOf(specifier, path)))
        for (const folder of [dirname(place), place]) watcher.note(folder, true);
    }
  } catch {
    // A module that cannot be read is reported by the work itself.
  }
}

/** Does the work once, and waits until something that it read has changed. */
async function runRound({ config }: ManagerFlags, work: Work): Promise<void> {
  process.once("disconnect", () => process.exit());
  const watcher = new FileWatcher();
  const modules = new Set<string>();
  const onTouch = (path: string, isListed: boolean): void => {
    watcher.note(path, isListed);
    if (MODULE_FILE.test(path) && !modules.has(path) && modules.add(path)) noteImports(watcher, path);
  };
  for (const file of ["package.json", "tsconfig.json", "node_modules"])
    onTouch(resolve(file), file === "node_modules");
  if (config !== undefined) onTouch(resolve(splitConfig(config).file), false);
  try {
    for (const path of await work(onTouch)) watcher.note(path, false);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    console.error(`error: ${messageOf(error)}`);
  }
  stopProgress();
  await new Promise<void>((changed) => {
    const failed = (error: unknown): void =>
      console.error(`error: Changes may be missed: ${messageOf(error)}`);
    void watcher.watch(changed, failed).then(() => process.send?.("watching"));
  });
  process.exitCode = CHANGED;
}

async function statusOf(child: ChildProcess): Promise<number> {
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}

async function runCommand([program = "", ...args]: readonly string[]): Promise<number> {
  const child = spawn(program, args, { stdio: "inherit" });
  process.once("exit", () => child.kill());
  for (const signal of ["SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  // A terminal has sent Ctrl+C to the command too, and a second one would cut its shutdown short.
  process.on("SIGINT", () => process.stdin.isTTY || child.kill("SIGINT"));
  return statusOf(child).catch((error: NodeJS.ErrnoException) => {
    throw new UsageError(
      `"${program}" cannot be run (${error.code}). Check its spelling, and that it is installed.`,
    );
  });
}

/**
 * Does the work again whenever what it read changes. Each round has a new process, since Node never forgets a module
 * that it has imported. `command` starts after the first round, and the watching ends when it does.
 */
export async function keepFresh(
  flags: ManagerFlags,
  work: Work,
  command: readonly string[] = [],
): Promise<void> {
  if (process.env[ROUND] && process.send) return runRound(flags, work);
  stopProgress();
  process.exitCode = await new Promise<number>((end, fail) => {
    let isStarted = false;
    const nextRound = (): void => {
      const round = fork(process.argv[1] as string, process.argv.slice(2), {
        env: { ...process.env, [ROUND]: "1" },
        stdio: ["ignore", "inherit", "inherit", "ipc"],
      });
      round.once("message", () => {
        if (isStarted) return;
        isStarted = true;
        console.error("Watching for changes.");
        if (command.length > 0) runCommand(command).then(end, fail);
      });
      statusOf(round).then((status) => {
        if (status === CHANGED) nextRound();
        // Ctrl+C reaches the round too, and the command may still be shutting down.
        else if (!isStarted || command.length === 0 || status !== 128 + constants.signals.SIGINT) end(status);
      }, fail);
    };
    nextRound();
  });
}
