import { dirname, join, resolve } from "node:path";
import type { Disk } from "../load/files/disk.js";
import { JSON_FORMAT } from "../load/formats/json.js";
import { parseSettings } from "../load/formats/parse.js";
import { ConfigValueError } from "../shared/errors.js";
import { isTable, kindOf } from "../shared/values.js";
import { checkOptions, type ManagerOptions } from "./options.js";

function nearestPackage(disk: Disk): string | undefined {
  for (let folder = disk.root; ; folder = dirname(folder)) {
    if (disk.isFile(join(folder, "package.json"))) return join(folder, "package.json");
    if (folder === dirname(folder)) return undefined;
  }
}

/** The options under `"promptconf"` in the nearest package.json. Their paths start from that file's folder. */
export function packageOptions(disk: Disk): ManagerOptions {
  const path = nearestPackage(disk);
  const text = path === undefined ? "" : disk.readText(path);
  if (path === undefined || !/"promptconf"\s*:/.test(text)) return {};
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
  checkOptions(options, (key) => settings.locate(["promptconf", key]));
  return { ...options, root: resolve(dirname(path), String(options.root ?? ".")) };
}
