// zod writes whatever a default's function gave into the JSON Schema, so a hash of that would differ in each process.

import { canonicalJson, isTable, mapValues } from "../../shared/values.js";

/** It stands in the JSON Schema itself, so that bundles and releases carry it. */
const MARK = "The default varies.";

/** What gives another answer at another time or in another process. */
const AMBIENT = ["Date", "Math", "Temporal", "performance", "process"];

/**
 * zod hides whether a default is a function, and one that is constant, such as `() => []`, must stay in fingerprints.
 * So it is called, to see whether it repeats itself and what it reaches for.
 */
function varies(make: () => unknown): boolean {
  const start = Date.now();
  const first = make();
  // `default(Date.now)` needs no global.
  if (typeof first === "number" && first >= start && first <= Date.now()) return true;
  let isAmbient = false;
  const restorers = AMBIENT.map((name) => {
    const value: unknown = Reflect.get(globalThis, name);
    const original = Object.getOwnPropertyDescriptor(globalThis, name);
    const get = (): unknown => {
      isAmbient = true;
      return value;
    };
    if (original) Reflect.defineProperty(globalThis, name, { get });
    return () => original && Reflect.defineProperty(globalThis, name, original);
  });
  let second: unknown;
  try {
    second = make();
  } finally {
    for (const restore of restorers) restore();
  }
  return isAmbient || canonicalJson(first) !== canonicalJson(second);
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
