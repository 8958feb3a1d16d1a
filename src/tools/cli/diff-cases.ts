import type { Difference } from "../review/compare.js";
import type { CaseChange } from "../test/text-changes.js";

/** A case's change in the form of a prompt's, so that one writer shows both. */
export function asDifference({ prompt, name, before, after, ...rest }: CaseChange): Difference {
  const isAdded = before === undefined && rest.errorBefore === undefined;
  return {
    ...rest,
    name: `${prompt}, case ${name}`,
    status: isAdded ? "added" : "changed",
    changes: after === undefined ? [] : [{ kind: "template", key: "rendered text", before, after }],
  };
}
