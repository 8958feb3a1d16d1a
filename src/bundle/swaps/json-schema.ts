// Takes the place of ../../runtime/schema/json-schema.ts in the built runtime, except in ../checker.ts.

import type * as real from "../../runtime/schema/json-schema.js";
import { ConfigValueError } from "../../shared/errors.js";
import { libraries } from "../libraries.js";

export const jsonSchemaChecker: typeof real.jsonSchemaChecker = (schema) => {
  if (libraries.checker) return libraries.checker.checkerOf(schema);
  throw new ConfigValueError("This bundle cannot check a JSON Schema, since its prompts had none.", {
    remedy: "Build it again with --json-schema, or give a zod schema or another Standard Schema.",
  });
};
