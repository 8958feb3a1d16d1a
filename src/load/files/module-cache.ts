// Node keeps each module that has been imported, so a reload would never see an edit to one.

import { readFileSync } from "node:fs";
import { requireFrom } from "../installed.js";

interface Loaded {
  readonly text: string | undefined;
  readonly imports: readonly string[];
}

/** The project's own modules that have been run, by path. Like Node's cache, it is one for the process. */
const loaded = new Map<string, Loaded>();

const isOwn = (path: string): boolean => !/[\\/]node_modules[\\/]/.test(path);

function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

export function noteCompiled(path: string, imports: readonly string[]): void {
  if (isOwn(path)) loaded.set(path, { text: textOf(path), imports: imports.filter(isOwn) });
}

/** The project's modules that one imports, itself or through others. */
export function importsOf(path: string): Set<string> {
  const { cache } = requireFrom(path);
  const found = new Set(loaded.get(path)?.imports);
  for (const file of found) {
    // Node loads CommonJS and JSON itself, and then knows what they require.
    if (!loaded.has(file)) noteCompiled(file, cache[file]?.children.map(({ filename }) => filename) ?? []);
    for (const next of loaded.get(file)?.imports ?? []) found.add(next);
  }
  return found;
}

/** Has the edited modules, and those that import them, run again. The others keep their state, such as a connection. */
export function forgetEdited(): void {
  const stale = new Set([...loaded].flatMap(([path, { text }]) => (textOf(path) === text ? [] : path)));
  for (const path of stale) {
    for (const [importer, { imports }] of loaded) if (imports.includes(path)) stale.add(importer);
    loaded.delete(path);
    delete requireFrom(path).cache[path];
  }
}
