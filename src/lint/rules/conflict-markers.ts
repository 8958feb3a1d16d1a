import type { Linked } from "../../runtime/linked.js";
import { locate } from "../../runtime/template/place.js";
import type { Warnings } from "../rule.js";
import { keyOf, type ScalarRule } from "../scalars.js";
import { plainText, withoutCode } from "../text.js";

/** `=======` alone underlines a heading, and SEARCH and REPLACE are a format for a model's edits. */
const MARKER = /^(?:<{7}|>{7}) (?!SEARCH|REPLACE|ORIGINAL|UPDATED)[^\s<>][^\n<>]*$/m;

const WARNING = {
  code: "PROMPT_CONFLICT_MARKER",
  problem: "This is a marker of a merge conflict, and is sent to the model.",
  remedy: "Keep one side of the conflict, and remove the lines with <<<<<<<, ======= and >>>>>>>.",
} as const;

/** The markers in `plain`, which is `text` with its tags hidden. A prompt about conflicts may show one as code. */
function markersIn(text: string, plain: string): RegExpExecArray[] {
  const all = new RegExp(MARKER, "gm");
  const isTopic = /conflict|merge/i.test(text.replace(all, ""));
  return [...(isTopic ? withoutCode(plain) : plain).matchAll(all)];
}

/** The lines of a file that mark a conflict. */
export function conflictsIn(text: string): number[] {
  return MARKER.test(text)
    ? markersIn(text, text).map(({ index }) => text.slice(0, index).split("\n").length)
    : [];
}

export function* conflictMarkers({ compiled }: Linked): Warnings {
  const { source, syntax } = compiled;
  if (!MARKER.test(source.text)) return;
  const [marker] = markersIn(source.text, syntax ? plainText(compiled) : source.text);
  if (!marker) return;
  yield { ...WARNING, at: locate(source, marker.index) };
}

/** A conflict inside a long value leaves the file valid. */
export const conflictInValue: ScalarRule = function* (scalars, file) {
  if (!file.text.includes("<<<<<<< ") || /conflict|merge/i.test(file.text)) return;
  for (const scalar of scalars)
    if (keyOf(scalar) !== "template" && MARKER.test(scalar.text ?? scalar.typed))
      yield { ...WARNING, line: scalar.line };
};
