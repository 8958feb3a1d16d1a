import { dirname, relative, resolve, sep } from "node:path";
import type { ModuleDocument } from "../../load/documents.js";
import { withoutNullable } from "../../runtime/schema/nullable.js";
import { convert, type Schema } from "../../runtime/schema/schema.js";
import { isStandardSchema, type JsonSchema } from "../../runtime/schema/standard.js";
import { remember } from "../../shared/memo.js";
import type { Declarations } from "./declarations.js";
import { JsonSchemaType, type Side } from "./json-schema-type.js";

/** One side of a schema, where its library can describe it. After a transform, the two differ. */
export function jsonSchemaOf({ definition }: Schema, side: Side): JsonSchema | undefined {
  if (!isStandardSchema(definition)) return withoutNullable(definition);
  try {
    return convert(definition, side === "Input" ? "input" : "output");
  } catch {
    // A library throws for what JSON Schema cannot say. The type is then `unknown`, which is true.
    return undefined;
  }
}

type Exports = Map<unknown, { specifier: string; name: string }>;

/** Where the file `out` can import each Standard Schema from. */
export function schemaExports(modules: readonly ModuleDocument[], root: string, out: string): Exports {
  const exports: Exports = new Map();
  // JavaScript has no types to import, unless the project happens to have `allowJs`.
  for (const module of modules.filter(({ source }) => /\.[cm]?ts$/.test(source))) {
    const path = relative(dirname(out), resolve(root, module.source)).replaceAll(sep, "/");
    const specifier = (path.startsWith("../") ? path : `./${path}`).replace(/ts$/, "js");
    for (const [name, value] of Object.entries(module.exports()))
      if (isStandardSchema(value)) remember(exports, value, () => ({ specifier, name }));
  }
  return exports;
}

/** The types of schemas: their own where a TypeScript module exports them, else a translation. */
export class SchemaTypes {
  readonly #names = new Map<Schema, string>();
  readonly #translations = new Map<string, string>();

  constructor(
    readonly declarations: Declarations,
    named: ReadonlyMap<string, Schema>,
    readonly exports: Exports,
  ) {
    for (const [name, schema] of named) remember(this.#names, schema, () => name);
  }

  #imported({ definition }: Schema): string | undefined {
    const found = this.exports.get(definition);
    return found && this.declarations.exportOf(found.specifier, found.name);
  }

  /** The type of the values on one side of a schema. `owner` names the type of a schema that has no name. */
  valueType(schema: Schema, side: Side, owner: string): string {
    const imported = this.#imported(schema);
    if (imported) return this.declarations.helper(`${side}Of`, imported);
    const json = jsonSchemaOf(schema, side);
    if (!json) return "unknown";
    // A library applies its own defaults, and has already told of them in `required`.
    const fills = !isStandardSchema(schema.definition);
    const name = this.#names.get(schema) ?? owner;
    return remember(this.#translations, JSON.stringify([name, side, fills, json]), () =>
      new JsonSchemaType(json, side, name, this.declarations).named(fills),
    );
  }

  /** The type of the schema itself. */
  ownType(schema: Schema, name: string, mayImport: boolean): string {
    if (!isStandardSchema(schema.definition)) return this.declarations.helper("JsonSchema");
    return (
      (mayImport ? this.#imported(schema) : undefined) ??
      this.declarations.helper("Schema", this.valueType(schema, "Output", name))
    );
  }
}
