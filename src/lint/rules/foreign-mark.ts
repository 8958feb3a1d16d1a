import type { Settings } from "../../load/documents.js";
import { ANY_MARK, LITERAL } from "../../resolve/marks.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** One of Dynaconf's marks that we do not have, or one of ours in a form that is none. */
export function* foreignMark(text: string, settings: Settings, path: readonly string[]): Warnings {
  if (/^dynaconf_merge(?:_unique)?$/.test(text)) {
    const remedy = 'Tables merge by themselves. In a list, write "@merge".';
    yield takenAsWritten(
      `"${text}" is no mark here, so it stays in the value.`,
      settings.locate(path),
      remedy,
    );
  } else if (ANY_MARK.test(text)) {
    const problem = "This value starts like a mark, but is none, so it stays text.";
    yield takenAsWritten(
      problem,
      settings.locate(path),
      `Write the value itself, or put "${LITERAL}" before it.`,
    );
  }
}
