// Takes the place of ../../lazy.cjs in the built runtime.

import type { JsonSchema } from "../../runtime/schema/standard.js";
import { ConfigValueError } from "../../shared/errors.js";
import { libraries } from "../libraries.js";

function toJSONSchema(schema: object): JsonSchema {
  const known = libraries.converted.get(schema);
  if (known) return known;
  throw new ConfigValueError("A bundle cannot write this zod schema as a JSON Schema.", {
    remedy: 'Make it with "zod" in place of "zod/mini", or give it by a name that the build knew.',
  });
}

export default {
  jsonSchema: (): unknown => libraries.checker?.library(),
  zod: (): unknown => ({ toJSONSchema }),
};
