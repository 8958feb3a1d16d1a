import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** Another copy has run the command, and set the exit code. */
export class HandedOver extends Error {}

/** The package.json of the copy of promptconf that a module would import, if it finds one. */
function manifestFor(module: string | URL): string | undefined {
  try {
    return realpathSync(createRequire(realpathSync(module)).resolve("promptconf/package.json"));
  } catch {
    return undefined;
  }
}

/**
 * If the application's module imports another copy of promptconf, as beside a global install or in a workspace,
 * that copy runs the command: only it can read that manager.
 */
export async function handOver(module: string): Promise<void> {
  const theirs = manifestFor(module);
  if (theirs === undefined || theirs === manifestFor(new URL(import.meta.url))) return;
  const { bin } = createRequire(theirs)(theirs);
  await import(pathToFileURL(resolve(dirname(theirs), bin.promptconf)).href);
  throw new HandedOver();
}
