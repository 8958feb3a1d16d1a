// zod writes whatever a default's function gave into the JSON Schema, so a hash of that would differ in each process.

import { canonicalJson, isTable, mapValues } from "../../shared/values.js";

/** It stands in the JSON Schema itself, so that bundles and releases carry it, and users can set it. */
const MARK = "The default varies.";

/** Enough that a tossed coin is all but sure to show both sides. */
const SAMPLES = 32;

/** Whether a text has this second as a Unix time, or this day as `Date` writes it. */
function showsTime(text: string, now: Date): boolean {
  if (new RegExp(`\\b${Math.floor(now.getTime() / 1000)}(?:\\d{3})?\\b`).test(text)) return true;
  const days = [now.toISOString().slice(0, 10), now.toDateString(), now.toUTCString().slice(0, 16)];
  // The first use of a locale is slow.
  if (text.includes(String(now.getFullYear()))) days.push(now.toLocaleDateString());
  return days.some((day) => text.includes(day));
}

/** zod hides whether a default is a function, and `() => []` must stay in fingerprints. So its values decide. */
function varies(make: () => unknown): boolean {
  const sample = (): string => canonicalJson([make()]);
  const [start, first, end] = [new Date(), sample(), new Date()];
  if (showsTime(first, start) || showsTime(first, end)) return true;
  return Array.from({ length: SAMPLES }).some(() => sample() !== first);
}

interface Converted {
  readonly zodSchema: { readonly _zod: { readonly def: object } };
  readonly jsonSchema: Record<string, unknown>;
}

/** For zod's `override` option. */
export function markVaryingDefault({ zodSchema, jsonSchema }: Converted): void {
  const def: { defaultValue?: unknown; catchValue?(context?: unknown): unknown } = zodSchema._zod.def;
  if (!("default" in jsonSchema || "_prefault" in jsonSchema)) return;
  if (varies(() => def.catchValue?.() ?? def.defaultValue)) jsonSchema.$comment = MARK;
}

export function withoutVaryingDefaults(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(withoutVaryingDefaults);
  if (!isTable(schema)) return schema;
  return mapValues(
    schema.$comment === MARK ? { ...schema, default: undefined } : schema,
    withoutVaryingDefaults,
  );
}
