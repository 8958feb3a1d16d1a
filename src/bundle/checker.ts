import loadChecker from "../runtime/schema/checker.cjs";
import { jsonSchemaChecker } from "../runtime/schema/json-schema.js";
import { once } from "../shared/memo.js";
import { libraries } from "./libraries.js";

/** Only a bundle that calls this carries the code that checks JSON Schemas. */
export function installChecker(): void {
  libraries.checker ??= { library: once(loadChecker), checkerOf: jsonSchemaChecker };
}
