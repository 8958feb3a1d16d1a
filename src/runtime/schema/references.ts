import { isTable, ownValue, type Table } from "../../shared/values.js";
import type { JsonSchema } from "./standard.js";

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function pointerParts(pointer: string): string[] {
  const parts = pointer.split("/").slice(1);
  return parts.map((part) => decoded(part).replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** What a `$ref` inside the schema points at. Others are not followed. */
export function referencedBy(schema: Table, root: JsonSchema): unknown {
  if (typeof schema.$ref !== "string" || !/^#(?:\/|$)/.test(schema.$ref)) return undefined;
  return pointerParts(schema.$ref).reduce(
    (at: unknown, key) => (Array.isArray(at) ? at[Number(key)] : isTable(at) ? ownValue(at, key) : undefined),
    root,
  );
}

/** The `default` of a schema. Generators write null there for "none", even where the type has no null. */
export function defaultOf(schema: unknown): unknown {
  if (!isTable(schema)) return undefined;
  return schema.default === null && ![schema.type ?? "null"].flat().includes("null")
    ? undefined
    : schema.default;
}
