import { hasTemplate, USUAL_SECTIONS, valueFor } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import type { Document } from "../documents.js";

/** A key that opens a table, as far as that shows in YAML or JSON that does not parse. */
const TABLE_KEY = /(?<![^\s"'“{,])[^\s"'“”{,:]+(?=["'”]?\s*:\s*(?:[{&#]|$))|^ *[\w-]+ *$/gm;
const TOP_KEY = /^[["' ]?([\w-]+)/gm;
/** Kubernetes has a `template` too, but that is a table. */
const TEMPLATE = /(?<![\w-])template["'”]?\s*[:=](?!\s*\{\s*"|[ \t]*\n\s*(?:metadata|spec):)/i;

function promptKeysIn(data: unknown): string[] {
  return Object.entries(isTable(data) ? data : {}).flatMap(([key, value]) =>
    isTable(value) && (hasTemplate(value) || valueFor(value, "extends"))
      ? [key, ...promptKeysIn(value)]
      : promptKeysIn(value),
  );
}

/** Whether a text that does not parse has any of the signs by which `classify` tells settings from data. */
export function mayHoldSettings(text: string, others: readonly Document[]): boolean {
  const names = others.flatMap((other) =>
    other.kind === "text" ? other.name.split(".") : other.kind === "settings" ? promptKeysIn(other.data) : [],
  );
  const signs = new Set([...USUAL_SECTIONS, "defaults", "overrides", ...names].map(keyId));
  return (
    TEMPLATE.test(text) ||
    [...text.matchAll(TOP_KEY)].some(([, key = ""]) => USUAL_SECTIONS.has(keyId(key))) ||
    (text.match(TABLE_KEY) ?? []).some((key) => signs.has(keyId(key.trim())))
  );
}
