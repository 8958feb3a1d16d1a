import type { FileLint } from "../load/documents.js";
import { locateIn } from "../load/formats/parse.js";
import { readingLint } from "./reading.js";
import { run } from "./rule.js";
import { brokenData } from "./rules/broken-data.js";
import { changedNumber } from "./rules/changed-number.js";
import { conflictInValue } from "./rules/conflict-markers.js";
import { cutByComment } from "./rules/cut-by-comment.js";
import { fallenKey } from "./rules/fallen-key.js";
import { foreignFiles } from "./rules/foreign-files.js";
import { ignoredFile } from "./rules/ignored-file.js";
import { joinedLines } from "./rules/joined-lines.js";
import { pastedCharacter } from "./rules/pasted-character.js";
import { readAsTable } from "./rules/read-as-table.js";
import { strayEscape } from "./rules/stray-escape.js";
import { trailingComma } from "./rules/trailing-comma.js";
import { tagInData } from "./rules/unrendered-tag.js";
import { yamlWord } from "./rules/yaml-word.js";
import type { ScalarRule } from "./scalars.js";

const SCALAR_RULES: readonly ScalarRule[] = [
  cutByComment,
  changedNumber,
  yamlWord,
  strayEscape,
  joinedLines,
  readAsTable,
  pastedCharacter,
  fallenKey,
  trailingComma,
  tagInData,
  conflictInValue,
];

/** A column of a thousand postcodes is one mistake. */
const MOST_PER_FILE = 5;

/** The rules that need a file's raw text. The loader is handed them, so a bundle has none. */
export const fileLint = {
  ...readingLint,
  scalars(scalars, file, warn) {
    for (const rule of SCALAR_RULES) {
      let count = 0;
      for (const { code, problem, line, remedy } of rule(scalars, file)) {
        // These rules quote a value only in their remedy.
        const shown = file.tier === "secret" ? "Put the value in single quotes." : remedy;
        warn(code, problem, { at: locateIn(file, { line }), remedy: shown });
        if (++count === MOST_PER_FILE) break;
      }
    }
  },
  ignored: (ignored, warn) => run(warn, [ignoredFile], ignored),
  files: (documents, unread, warn) => run(warn, [brokenData, foreignFiles], documents, unread),
} satisfies FileLint;
