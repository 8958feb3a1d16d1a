import type { JsonSchema } from "../runtime/schema/standard.js";
import { asTable, referencedBy, requiredOf, schemasIn, unionsOf } from "../shared/json-schema.js";
import { remember } from "../shared/memo.js";
import { canonicalJson, ownValue, type Table } from "../shared/values.js";
import { ownCopy } from "./draft.js";
import { SendError } from "./send-error.js";
import { type Dialect, describedWith, Rewriter, rewriteSchema } from "./strict-schema.js";

/** The root's branches are about to be merged, so what a `$ref` points at inside one gets a place in `$defs`. */
function withStableReferences(written: JsonSchema): JsonSchema {
  if (!(written.allOf ?? written.anyOf ?? written.oneOf)) return written;
  const copy = ownCopy(written);
  const names = new Map<unknown, string>();
  const moved: Record<string, unknown> = {};
  for (const part of schemasIn(copy).map(([, one]) => asTable(one))) {
    if (!/^#\/(?:all|any|one)Of\//.test(String(part.$ref))) continue;
    const name = remember(names, part.$ref, () => `branch_part_${names.size + 1}`);
    moved[name] = referencedBy(part, copy);
    Object.assign(part, { $ref: `#/$defs/${name}` });
  }
  return names.size === 0 ? written : { ...copy, $defs: { ...asTable(copy.$defs), ...moved } };
}

/** An object with the properties of every branch. The union itself is told in the description. */
function withoutUnion(schema: Table, flatten: (branch: unknown) => Table): Table {
  const { anyOf, oneOf, ...rest } = schema;
  const branches = unionsOf(schema).flat().map(flatten);
  if (branches.length === 0) return schema;
  const lists = branches.map(({ properties }) => asTable(properties));
  const property = (name: string): [string, unknown] => {
    const all = lists.flatMap((list) => ownValue(list, name) ?? []);
    const distinct = [...new Map(all.map((one) => [canonicalJson(one), one])).values()];
    return [name, distinct.length === 1 ? distinct[0] : { anyOf: distinct }];
  };
  const isCommon = (name: string): boolean => branches.every((branch) => requiredOf(branch).includes(name));
  const merged = Object.fromEntries(lists.flatMap(Object.keys).map(property));
  return {
    ...rest,
    properties: { ...merged, ...asTable(rest.properties) },
    required: [...new Set([...requiredOf(rest), ...branches.flatMap(requiredOf).filter(isCommon)])],
    description: describedWith(rest.description, { anyOf, oneOf }),
  };
}

/** A tool's schema in a form that the provider takes. It often comes from an MCP server, and is not the user's to change. */
export function toolParameters(
  written: JsonSchema,
  name: string,
  isStrict: boolean,
  dialect: Dialect,
): JsonSchema {
  const label = `the tool "${name}"`;
  const subject = { label, wayOut: isStrict ? "take strict off the tool" : "put it in a property" };
  if (!dialect.isClosed || dialect.takesUnions)
    return isStrict ? rewriteSchema(written, dialect, subject) : written;
  const stable = withStableReferences(written);
  const flatten = (part: unknown): Table => new Rewriter(stable, dialect, subject).flattened(part);
  const root = stable.allOf ? flatten(stable) : stable;
  if (isStrict && unionsOf(root).length > 0)
    throw new SendError(
      `${label} is strict, and has a union as its parameters`,
      `Put the union in a property, or ${subject.wayOut}.`,
    );
  const object = withoutUnion(root, flatten);
  const whole = object.properties || object.$ref ? object : { ...object, properties: {} };
  if (isStrict) return rewriteSchema(whole, dialect, subject);
  const copy = ownCopy(whole);
  // OpenAI refuses a list with no `items`, where other validators take any.
  for (const [, part] of schemasIn(copy))
    if ([asTable(part).type].flat().includes("array")) (part as { items?: unknown }).items ??= {};
  return copy;
}
