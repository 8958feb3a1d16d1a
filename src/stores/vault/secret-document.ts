import type { SourceDocument } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { isTable, type Table } from "../../shared/values.js";
import { documentsFrom, refuseClashes, splitTables } from "../settings.js";
import { lostDigits, typedValue } from "../typed-value.js";

/** A plain key is for `secrets.NAME`. A key with slashes, or one that holds a table, is a path in the section. */
function pathOf(key: string, value: unknown, source: string): string[] {
  if (!key.includes("/") && !isTable(value)) return ["secrets", key];
  const path = key.split("/");
  if (!path.includes("")) return path;
  throw new ConfigValueError(`The key "${key}" has an empty level.`, {
    at: { file: source },
    remedy: 'Write it like "support/reply/api_key".',
  });
}

function isRounded(value: unknown): boolean {
  if (typeof value === "object" && value !== null) return Object.values(value).some(isRounded);
  return Number.isInteger(value) && !Number.isSafeInteger(value);
}

/** One environment's secret, as a section of a `.secrets.*` file. */
export function documentsOfSecret(source: string, section: string, data: Table): SourceDocument[] {
  const settings = Object.entries(data).flatMap(([key, value]) => {
    const place = { source, section, path: pathOf(key, value, source), secret: true };
    // `vault kv put KEY=VALUE` can only write text.
    return splitTables({ ...place, value: typeof value === "string" ? typedValue(value, place) : value });
  });
  refuseClashes(settings);
  // Vault rounds a JSON number as JavaScript does, so the digits that were written are out of reach.
  const rounded = settings.find(({ value }) => isRounded(value));
  if (rounded) throw lostDigits(rounded);
  // An empty secret is there on purpose, so it must not pass for a source that holds nothing.
  return settings.length === 0 ? [{ source, data: {} }] : documentsFrom(settings);
}
