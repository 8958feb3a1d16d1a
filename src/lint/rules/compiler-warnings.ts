import type { Linked } from "../../runtime/linked.js";
import { locate } from "../../runtime/template/place.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** What only the tokenizer can see. */
export function* compilerWarnings({ compiled: { warnings = [], source } }: Linked): Warnings {
  for (const { problem, remedy, offset } of warnings)
    yield takenAsWritten(problem, locate(source, offset), remedy);
}
