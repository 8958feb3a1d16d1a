import type { SourceDocument } from "../load/documents.js";
import { ConfigValueError } from "../shared/errors.js";
import { isTable, leavesOf, type Table } from "../shared/values.js";
import { documentsFrom, refuseClashes, type Setting, splitTables } from "./settings.js";
import { lostDigits, typedValue } from "./typed-value.js";

/** A plain name is for `secrets.NAME`. One with levels, or one that holds a table, is a path in the section. */
export function pathOfSecret(source: string, name: string, delimiter: string, value?: unknown): string[] {
  const path = name.split(delimiter);
  if (path.length === 1 && !isTable(value)) return ["secrets", name];
  if (!path.includes("")) return path;
  throw new ConfigValueError(`The key "${name}" has an empty level.`, {
    at: { file: source },
    remedy: `Write it like "${["support", "reply", "model"].join(delimiter)}".`,
  });
}

function isRounded(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value);
}

/** Types and checks the secret values of one section. */
export function secretSettings(stored: readonly Omit<Setting, "secret">[]): Setting[] {
  const settings = stored.flatMap(({ value, ...where }) => {
    const place = { ...where, secret: true };
    // A store's console and command line write only text.
    return splitTables({ ...place, value: typeof value === "string" ? typedValue(value, place) : value });
  });
  refuseClashes(settings);
  // The JSON has been parsed, so the digits that were written are out of reach.
  const rounded = settings.find(({ value }) => leavesOf(value).some(isRounded));
  if (rounded) throw lostDigits(rounded);
  return settings;
}

/** A secret of keys and values, as a section of a `.secrets.*` file. */
export function documentsOfSecret(
  source: string,
  section: string,
  data: Table,
  delimiter: string,
): SourceDocument[] {
  const settings = secretSettings(
    Object.entries(data).map(([key, value]) => ({
      source,
      section,
      path: pathOfSecret(source, key, delimiter, value),
      value,
    })),
  );
  // An empty secret is there on purpose, so it must not pass for a source that holds nothing.
  return settings.length === 0 ? [{ source, data: {} }] : documentsFrom(settings);
}
