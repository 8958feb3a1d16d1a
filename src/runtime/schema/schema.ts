import lazy from "../../shared/lazy.cjs";
import { Schema as BareSchema } from "./bare-schema.js";
import { libraries } from "./libraries.js";

export { convert, describeIssues } from "./bare-schema.js";

function withLibraries(): typeof BareSchema {
  libraries.jsonSchema = lazy.jsonSchema;
  libraries.zod = lazy.zod;
  return BareSchema;
}

/** A Standard Schema or a JSON Schema, behind one face, and with the libraries that it may need. */
export type Schema = BareSchema;
export const Schema = /* @__PURE__ */ withLibraries();
