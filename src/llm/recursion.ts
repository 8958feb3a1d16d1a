import { asTable, referencedBy, requiredOf, subschemasOf } from "../shared/json-schema.js";
import type { Table } from "../shared/values.js";

/** The first `$ref` that leads back to itself. With `isRequiredOnly`, a way through an optional property does not count. */
export function recursiveReference(root: Table, isRequiredOnly: boolean): string | undefined {
  const referencesIn = (given: unknown): string[] => {
    const { $ref, $defs: _definitions, ...schema } = asTable(given);
    if (typeof $ref === "string") return [$ref];
    const { properties, additionalProperties: _others, ...rest } = schema;
    const followed = isRequiredOnly
      ? {
          ...rest,
          properties: Object.fromEntries(requiredOf(schema).map((name) => [name, asTable(properties)[name]])),
        }
      : schema;
    return subschemasOf(followed).flatMap(([, inner]) => referencesIn(inner));
  };
  const leadsBack = (start: string): boolean => {
    const reached = new Set(referencesIn(referencedBy({ $ref: start }, root)));
    for (const $ref of reached)
      for (const next of referencesIn(referencedBy({ $ref }, root))) reached.add(next);
    return reached.has(start);
  };
  return ["#", ...Object.keys(asTable(root.$defs)).map((name) => `#/$defs/${name}`)].find(leadsBack);
}
