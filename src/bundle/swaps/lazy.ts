// Takes the place of ../../lazy.cjs in the built runtime.

import type { JsonSchema } from "../../runtime/schema/standard.js";
import { ConfigValueError } from "../../shared/errors.js";
import { once } from "../../shared/memo.js";
import { libraries } from "../libraries.js";

const loadChecker = /* @__PURE__ */ once(() => libraries.checker?.());

function toJSONSchema(schema: object): JsonSchema {
  const known = libraries.converted.get(schema);
  if (known) return known;
  throw new ConfigValueError("A bundle cannot write this zod schema as a JSON Schema.", {
    remedy: 'Make it with "zod" in place of "zod/mini", or give it by a name that the build knew.',
  });
}

export default {
  jsonSchema: (): unknown => {
    if (libraries.checker) return loadChecker();
    throw new ConfigValueError("This bundle cannot check a JSON Schema, since its prompts had none.", {
      remedy: "Build it again with --json-schema, or give a zod schema or another Standard Schema.",
    });
  },
  zod: (): unknown => ({ toJSONSchema }),
};
