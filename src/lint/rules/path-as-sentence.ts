import { LITERAL } from "../../resolve/marks.js";
import { placeOf, type RawTable } from "../../resolve/raw-table.js";
import { mayNameFile } from "../../resolve/read-template.js";
import { keyId } from "../../shared/names.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** `template = "my notes.md"` is the text itself when there is no such file. */
export function* pathAsSentence(written: RawTable, key: string): Warnings {
  const text = written.table[key];
  if (typeof text !== "string" || keyId(key) !== "template" || text.startsWith(LITERAL) || !mayNameFile(text))
    return;
  const remedy = "It is used as a sentence. If it is one, end it with a full stop; if not, correct the path.";
  yield takenAsWritten(
    "This template ends like a path, but no such file exists.",
    placeOf(written, key),
    remedy,
  );
}
