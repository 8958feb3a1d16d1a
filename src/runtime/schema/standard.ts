/** A JSON Schema. */
export type JsonSchema = Readonly<Record<string, unknown>>;

export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

/** A schema of zod, Valibot, ArkType or any other library that follows Standard Schema. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
    readonly types?: { readonly input: unknown; readonly output: Output } | undefined;
  };
}

export type SchemaDefinition = StandardSchema | JsonSchema;

export function isStandardSchema(value: unknown): value is StandardSchema {
  const canHaveKeys = (typeof value === "object" && value !== null) || typeof value === "function";
  return canHaveKeys && typeof (value as Partial<StandardSchema>)["~standard"]?.validate === "function";
}
