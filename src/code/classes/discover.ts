import { join, sep } from "node:path";
import type { Disk } from "../../load/files/disk.js";
import { importModule } from "../../load/files/modules.js";
import { Scanner } from "../../load/files/scan.js";
import { type Manager, TREE } from "../../manager/manager.js";
import { DEFINITION } from "../../runtime/definition.js";
import { ConfigValueError, LoadError } from "../../shared/errors.js";
import lazy from "../../shared/lazy.cjs";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, findName, normalizeSegment } from "../../shared/names.js";
import { TEXT } from "../../shared/options.js";
import { compareText, isUrl } from "../../shared/values.js";
import { absolutePath, checkValue } from "../arguments.js";
import { openDisk } from "../disk.js";

const MODULE = /(?<!\.d)\.[cm]?[jt]s$/i;

interface Found {
  readonly type: { readonly name: string; readonly promptName?: unknown; readonly variantName?: unknown };
  readonly file: string;
}

function modulesAt(disk: Disk, glob: string | URL, root: string): string[] {
  const path = absolutePath("discover()", glob, root);
  if (disk.isFile(path)) return [path];
  const picomatch = lazy.picomatch();
  // The root is left out of the pattern where it can be, since a folder's own name may hold brackets.
  const written = isUrl(glob) || glob.startsWith("file:") ? path : glob;
  const segments = written.replaceAll(sep, "/").split("/");
  const folderOf = (count: number): string =>
    absolutePath("discover()", `${segments.slice(0, count).join("/") || (count > 0 ? "" : ".")}/`, root);
  let fixed = segments.length;
  while (fixed > 0 && !disk.stat(folderOf(fixed))?.isDirectory()) fixed--;
  const pattern = segments.slice(fixed).join("/") || "**";
  const matches = picomatch(pattern);
  const levels = pattern.includes("**") ? undefined : pattern.split("/").length;
  const below = picomatch.scan(segments[fixed] ?? "*").isGlob
    ? new Scanner(disk).filesBelow(folderOf(fixed), levels)
    : [];
  const modules = below.filter((file) => MODULE.test(file) && matches(file)).sort(compareText);
  if (modules.length > 0) return modules.map((file) => join(folderOf(fixed), file));
  throw new LoadError(`discover() found no JavaScript or TypeScript module: tried ${path}.`, {
    remedy: "Correct the glob. Compiled modules end in .js, so write *.{js,ts} for both.",
  });
}

async function classesIn(path: string, file: string): Promise<Found[]> {
  const exported = await importModule(path, file);
  // A CommonJS module has its exports under `default`, or is a class itself.
  return [exported, ...Object.values(exported), ...Object.values(Object(exported.default))]
    .filter((value): value is Found["type"] => typeof value === "function" && DEFINITION in value)
    .filter((type) => Object.hasOwn(type, "promptName") || Object.hasOwn(type, "variantName"))
    .map((type) => ({ type, file }));
}

/** The classes by prompt and by variant. A class that several modules export counts once. */
function grouped(classes: readonly Found[]): Map<string, Map<string, Found>> {
  const prompts = new Map<string, Map<string, Found>>();
  for (const found of classes) {
    const { type, file } = found;
    const written = Object.hasOwn(type, "variantName") ? type.variantName : DEFAULT_SECTION;
    checkValue(`${file}: ${type.name}.promptName`, type.promptName, TEXT);
    checkValue(`${file}: ${type.name}.variantName`, written, TEXT);
    const name = findName("", String(type.promptName), () => true) ?? String(type.promptName);
    const variant = normalizeSegment(String(written));
    const earlier = remember(
      remember(prompts, name, () => new Map()),
      variant,
      () => found,
    );
    if (earlier.type === type) continue;
    const what = variant === DEFAULT_SECTION ? `"${name}"` : `the variant "${variant}" of "${name}"`;
    throw new LoadError(`${type.name} and ${earlier.type.name} in ${earlier.file} are both ${what}.`, {
      at: { file },
      remedy: "Give one of them another promptName or variantName.",
    });
  }
  for (const [name, variants] of prompts) {
    const [{ type, file }] = [...variants.values()] as [Found];
    if (variants.has(DEFAULT_SECTION)) continue;
    const problem = `${type.name} is a variant of "${name}", but no module that was found exports that.`;
    const remedy = "Export the class that has this promptName, from a module that the glob matches.";
    throw new LoadError(problem, { at: { file }, remedy });
  }
  return prompts;
}

/**
 * Imports the modules that a glob, folder or file matches, and registers each exported class that has a static
 * `promptName` or `variantName` of its own. Paths start from the manager's `root`. Gives the names, sorted.
 */
export async function discover(
  manager: { register(name: string, prompt: never): unknown },
  glob: string | URL,
): Promise<string[]> {
  if (typeof (manager as Manager | undefined)?.[TREE] !== "function") {
    throw new ConfigValueError("discover() takes a manager first.", {
      remedy: 'Write await discover(prompts, "src/prompts/*.js").',
    });
  }
  const { options, limits } = (manager as Manager)[TREE]().core;
  const disk = openDisk(limits);
  const classes: Found[] = [];
  for (const path of modulesAt(disk, glob, absolutePath("discover()", options.root ?? ".")))
    classes.push(...(await classesIn(path, disk.show(path))));

  const prompts = grouped(classes);
  for (const [name, found] of prompts) {
    const { [DEFAULT_SECTION]: base, ...variants } = Object.fromEntries(
      [...found].map(([key, { type }]) => [key, type]),
    );
    (manager as Manager).register(name, base, { variants });
  }
  return [...prompts.keys()].sort();
}
