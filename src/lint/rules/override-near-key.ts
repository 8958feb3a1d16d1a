import type { VariableDocument } from "../../load/documents.js";
import { type Cells, liveCells } from "../../resolve/merge.js";
import { RESERVED_KEYS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** An environment variable that adds a key beside the one that it was to change. */
export function* overrideNearKey(
  { variable }: VariableDocument,
  added: string,
  others: Cells | undefined,
): Warnings {
  const id = keyId(added);
  // Short keys such as `top_p` and `top_k` are one letter apart by design.
  if (id.length <= 4 || RESERVED_KEYS.has(id)) return;
  const meant = liveCells(others).find(({ key }) => isTypoOf(id, keyId(key)));
  const problem = `${variable} adds a new key.`;
  if (meant) yield { code: "PROMPT_TAKEN_AS_WRITTEN", problem, remedy: `Did you mean "${meant.key}"?` };
}
