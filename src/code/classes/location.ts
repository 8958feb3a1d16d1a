import { dirname, isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { DEFINITION } from "../../runtime/definition.js";

// JavaScript cannot ask a class for its module, but the call stack shows it while the class's constructor runs.

export interface Class {
  readonly name: string;
}

/** For each class that has been made, the folders of it and of those above it, as far as they could be told. */
const located = new WeakMap<Class, ReadonlyMap<Class, string | undefined>>();

/** A class and those that it extends, short of `Prompt`, the most derived last. */
export function lineageOf(type: Class): Class[] {
  return Object.hasOwn(type, DEFINITION) ? [] : [...lineageOf(Object.getPrototypeOf(type)), type];
}

export function sourceOf(type: Class): string {
  return Function.prototype.toString.call(type);
}

/** The calls around the one of `base`, innermost first. None where the engine keeps them to itself. */
function callersOf(base: object, count: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  try {
    Reflect.set(Error, "prepareStackTrace", (_error: unknown, sites: unknown) => sites);
    Reflect.set(Error, "stackTraceLimit", count);
    Error.captureStackTrace(holder, base as () => void);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } finally {
    Reflect.set(Error, "prepareStackTrace", prepareStackTrace);
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  }
}

function folderAt(site: NodeJS.CallSite): string | undefined {
  const name = site.getFileName() ?? "";
  const file = name.startsWith("file:") ? fileURLToPath(name) : name;
  return isAbsolute(file) ? dirname(file) : undefined;
}

/** Notes where a class and those above it are. The constructor of `base` must call it. */
export function locateClass(type: Class, base: object): void {
  if (located.has(type)) return;
  const lineage = lineageOf(type);
  const sites = callersOf(base, lineage.length);
  const folders = new Map<Class, string | undefined>();
  for (const owner of lineage) {
    // The engine skips a parent that has neither fields nor a constructor.
    const site = sites[folders.size];
    if (site?.isConstructor() && ["", site.getFunctionName()].includes(owner.name))
      folders.set(owner, folderAt(site));
  }
  // The class itself is never skipped, so without it the calls were matched wrongly.
  located.set(type, folders.has(type) ? folders : new Map());
}

/** The folder of the class that gave `path` as the template. Undefined if that is in any doubt. */
export function folderOfTemplate(type: Class, path: string): string | undefined {
  const folders = new Set<string | undefined>();
  for (const owner of lineageOf(type).reverse()) {
    const source = sourceOf(owner);
    const isWrittenHere = ['"', "'", "`"].some((quote) => source.includes(quote + path + quote));
    if (isWrittenHere || /\btemplate\b/.test(source)) folders.add(located.get(type)?.get(owner));
    if (isWrittenHere) break;
  }
  return folders.size === 1 ? [...folders][0] : undefined;
}
