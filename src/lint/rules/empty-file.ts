import type { TextFile } from "../../load/documents.js";
import { isBlock } from "../../shared/names.js";
import { takenAsWritten, type Warnings } from "../rule.js";

export function* emptyFile({ template }: TextFile, name: string, file: string): Warnings {
  if (template?.text.trim() !== "" || isBlock(name)) return;
  const remedy = "Write its text, remove it, or put a {# comment #} in it if that is meant.";
  yield takenAsWritten("This file is empty, so its prompt is too.", { file }, remedy);
}
