import { BuiltSchema } from "../bundle/built-schema.js";
import { installChecker } from "../bundle/checker.js";
import type { StandIns } from "../bundle/format.js";
import { libraries } from "../bundle/libraries.js";
import { checkInput } from "../runtime/check-input.js";
import { defaultInSchema, namesInSchema } from "../runtime/input.js";
import { parseReply } from "../runtime/schema/parse-reply.js";
import { Schema } from "../runtime/schema/schema.js";
import type { Schemas } from "../runtime/snapshot.js";
import { ConfigValueError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { normalizeSegment } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { ownValue, type Table } from "../shared/values.js";
import type { LeanContent } from "./format.js";

/** All that schemas need, which a bundle without any leaves out. */
export interface SchemaSupport {
  readonly standIn: StandIns["schema"];
  given(definition: unknown, label: string): Schema;
  /** `given` are those of `createPrompts`, which win. */
  named(built: LeanContent["schemas"], given: Table): Schemas;
}

export function lacksSchemas(): never {
  throw new ConfigValueError("This lean bundle cannot use a schema, since its prompts had none.", {
    remedy: "Build it again with --json-schema.",
  });
}

export const NO_SCHEMAS: Schemas = {
  find: () => undefined,
  printed: () => undefined,
  all: () => Object.freeze({}),
  require: lacksSchemas,
  inline: lacksSchemas,
  namesIn: lacksSchemas,
  defaultIn: () => undefined,
  checkInput: lacksSchemas,
  parseReply: lacksSchemas,
};

function named(built: LeanContent["schemas"], given: Table): Schemas {
  installChecker();
  const all: Record<string, LeanContent["schemas"][string]> = { ...built };
  for (const [name, schema] of Object.entries(given) as [string, object][]) {
    const [standIn] = (ownValue(built, name) ?? []) as [BuiltSchema?];
    if (standIn?.json) libraries.converted.set(schema, standIn.json);
    all[name] = [schema, 2, 1];
    // A prompt's own spelling of the name, which the build has looked up.
    for (const [other, [definition, kind]] of Object.entries(built))
      if (
        kind === 0 &&
        definition === standIn &&
        normalizeSegment(other) === name &&
        !Object.hasOwn(given, other)
      )
        all[other] = [schema, 0];
  }
  const made = new WeakMap<object, Schema>();
  const find = (name: string, least: number): Schema | undefined => {
    const [definition, kind = -1] = (Object.hasOwn(all, name) && all[name]) || [];
    return definition && kind >= least
      ? remember(made, definition, () => new Schema(definition, `The schema "${name}"`))
      : undefined;
  };
  const listed = Object.keys(all)
    .filter((name) => all[name]?.[2])
    .sort();
  const require: Schemas["require"] = (name) => {
    const schema = find(name, 0) ?? find(normalizeSegment(name), 0);
    if (schema) return schema;
    const remedy = didYouMean(name, listed, "Give it to createPrompts({ schemas }).");
    throw new ConfigValueError(`There is no schema "${name}".`, { remedy });
  };
  return {
    find: (name) => find(name, 1),
    printed: (name) => find(name, 2),
    all: () => Object.freeze(Object.fromEntries(listed.map((name) => [name, require(name).definition]))),
    require,
    inline: (...parts) => new Schema(...parts),
    namesIn: namesInSchema,
    defaultIn: defaultInSchema,
    checkInput,
    parseReply,
  };
}

export const schemaSupport: SchemaSupport = {
  standIn: (...parts) => new BuiltSchema(...parts),
  given: (definition, label) => {
    installChecker();
    return Schema.given(definition, label);
  },
  named,
};
