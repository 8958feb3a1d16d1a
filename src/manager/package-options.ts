import { dirname, isAbsolute, join, resolve } from "node:path";
import { confinementError, type Disk } from "../load/files/disk.js";
import { JSON_FORMAT } from "../load/formats/json.js";
import { parseSettings } from "../load/formats/parse.js";
import { ConfigValueError, type Location } from "../shared/errors.js";
import { parseJsonTable } from "../shared/parse-json.js";
import { isTable, kindOf, type Table } from "../shared/values.js";
import { checkOptions, type ManagerOptions } from "./options.js";

function nearestPackage(disk: Disk): string | undefined {
  for (let folder = disk.root; ; folder = dirname(folder)) {
    if (disk.isFile(join(folder, "package.json"))) return join(folder, "package.json");
    if (folder === dirname(folder)) return undefined;
  }
}

/** Whether a path or glob, as it is written, may lead out of the folder that it starts from. */
export function mayLeave(path: unknown): boolean {
  return typeof path === "string" && (isAbsolute(path) || /^file:|(?:^|[\\/])\.\.(?:[\\/]|$)/.test(path));
}

/** Whoever edits a confined folder could put a package.json there, which must not widen their reach. */
function refuseWidening(options: Table, locate: (key: string) => Location): void {
  const key =
    ["secrets", "autoExport"].find((one) => one in options) ??
    ["root", "settingsFiles", "variables", "dotenv", "contract"].find((one) =>
      [options[one]].flat().some(mayLeave),
    );
  if (key !== undefined)
    throw confinementError(`"${key}" may reach outside the root`, locate(key), "Give that option in code.");
}

/** The options under `"promptconf"` in the nearest package.json. Their paths start from that file's folder. */
export function packageOptions(disk: Disk): ManagerOptions {
  const path = nearestPackage(disk);
  const text = path === undefined ? "" : disk.readText(path);
  if (path === undefined || !/"promptconf"\s*:/.test(text)) return {};
  // Most have the name only among their dependencies, and are spared the parser that knows lines.
  const manifest = parseJsonTable(text);
  if (manifest && !("promptconf" in manifest)) return {};
  const settings = parseSettings(
    JSON_FORMAT,
    { source: disk.show(path), tier: "shared", text },
    disk.context,
  );
  const written = isTable(settings.data) ? settings.data.promptconf : undefined;
  if (written === undefined) return {};

  const options =
    typeof written === "string" || Array.isArray(written) ? { settingsFiles: written } : written;
  if (!isTable(options)) {
    throw new ConfigValueError(`"promptconf" must hold options, but is ${kindOf(options)}.`, {
      at: settings.locate(["promptconf"]),
      remedy: 'Write it like this: "promptconf": { "settingsFiles": ["prompts/"] }',
    });
  }
  const locate = (key: string): Location => settings.locate(["promptconf", key]);
  checkOptions(options, locate);
  if (disk.context.isConfined && dirname(path) === disk.root) refuseWidening(options, locate);
  return { ...options, root: resolve(dirname(path), String(options.root ?? ".")) };
}
