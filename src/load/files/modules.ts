import { LoadError } from "../../shared/errors.js";
import type { Table } from "../../shared/values.js";
import { requireFrom, requireInstalled, USE_A_BUNDLE } from "../installed.js";
import { moduleFailure } from "./module-failure.js";

type Jiti = typeof import("jiti");

/** jiti reads files of its own, so it cannot be bundled. */
function loadJiti(path: string, shown: string): Jiti {
  try {
    return requireInstalled("jiti", path) as Jiti;
  } catch (cause) {
    throw new LoadError('This module cannot be run here: the app was shipped without the package "jiti".', {
      at: { file: shown },
      remedy: `${USE_A_BUNDLE}\nOr keep promptconf out of the app's bundle, and ship node_modules.`,
      cause,
    });
  }
}

/** For a `require`, jiti would compile this package anew, which breaks it. So Node loads it, wherever a link leads. */
function ownEntries(modulePath: string): Table {
  const load = requireFrom(modulePath);
  const has = (_target: Table, id: string | symbol): boolean => {
    try {
      return /^promptconf(?:\/\w+)?$/.test(String(id)) && Boolean(load.resolve(String(id)));
    } catch {
      return false;
    }
  };
  return new Proxy({}, { has, get: (target, id) => (has(target, id) ? load(String(id)) : undefined) });
}

/** Resolves, compiles and runs modules as the one at `path` would, with the `paths` of its tsconfig.json. */
export function jitiAt(path: string, shown: string): ReturnType<Jiti["createJiti"]> {
  const { createJiti } = loadJiti(path, shown);
  const options = { fsCache: false, interopDefault: false, virtualModules: ownEntries(path) };
  try {
    return createJiti(path, { ...options, tsconfigPaths: true });
  } catch {
    // A tsconfig.json may extend a package that production does not install.
    return createJiti(path, options);
  }
}

/** Runs a JavaScript or TypeScript module afresh, and gives its exports. */
export function runModule(path: string, shown: string, text: string): Table {
  const jiti = jitiAt(path, shown);
  try {
    // Evaluating the text, where an import would be cached, lets a reload see the edited file.
    return { ...(jiti.evalModule(text, { filename: path, forceTranspile: true }) as Table) };
  } catch (error) {
    throw moduleFailure(error, path, shown);
  }
}

/** Runs an application's own module, which may await, sharing its imports with this process. */
export async function importModule(path: string, shown: string): Promise<Table> {
  const jiti = jitiAt(path, shown);
  try {
    return await jiti.import<Table>(path);
  } catch (error) {
    throw moduleFailure(error, path, shown);
  }
}

/** Whether a module's text seems to export a name, so that a misspelt or optional variable runs no module. */
export function seemsToExport(text: string, name: string): boolean {
  const declared =
    /\bexports?(?:\s+(?:const|let|var)\s+|\.)([\p{L}\p{N}_$]+)|\bexports?\s*=?\s*\{([^}]*)\}/gu;
  for (const [, one, several] of text.matchAll(declared)) {
    if (one === name || several?.split(/[^\p{L}\p{N}_$]+/u).includes(name)) return true;
  }
  return /\bexport\s*\*/.test(text) && /^\p{Lu}|Schema$/u.test(name);
}
