import type { jsonSchemaChecker } from "../runtime/schema/json-schema.js";
import type { JsonSchema } from "../runtime/schema/standard.js";

/** What bundles carry, in place of the libraries that the full package loads when it needs them. */
export const libraries: {
  checker?: { readonly library: () => unknown; readonly checkerOf: typeof jsonSchemaChecker };
  /** The JSON Schemas that the build made of zod/mini schemas, which cannot make their own. */
  readonly converted: WeakMap<object, JsonSchema>;
} = { converted: new WeakMap() };
