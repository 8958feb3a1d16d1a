import type { FileLint } from "../load/documents.js";
import { brokenData } from "./rules/broken-data.js";
import { changedNumber } from "./rules/changed-number.js";
import { conflictInValue } from "./rules/conflict-markers.js";
import { cutByComment } from "./rules/cut-by-comment.js";
import { fallenKey } from "./rules/fallen-key.js";
import { foreignFiles } from "./rules/foreign-files.js";
import { joinedLines } from "./rules/joined-lines.js";
import { pastedCharacter } from "./rules/pasted-character.js";
import { readAsTable } from "./rules/read-as-table.js";
import { strayEscape } from "./rules/stray-escape.js";
import { trailingComma } from "./rules/trailing-comma.js";
import { tagInData } from "./rules/unrendered-tag.js";
import { yamlWord } from "./rules/yaml-word.js";

/** The rules that need a file's raw text. The loader is handed them, so a bundle has none. */
const FILE_RULES = {
  scalar: [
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
  ],
  files: [brokenData, foreignFiles],
};

/** A column of a thousand postcodes is one mistake. */
const MOST_PER_FILE = 5;

export const fileLint: FileLint = {
  scalars(scalars, file, warn) {
    for (const rule of FILE_RULES.scalar) {
      let count = 0;
      for (const { code, ...warning } of rule(scalars, file)) {
        // These rules quote a value only in their remedy.
        const remedy = file.tier === "secret" ? "Put the value in single quotes." : warning.remedy;
        warn(code, warning.problem, { ...warning, remedy });
        if (++count === MOST_PER_FILE) break;
      }
    }
  },
  files(documents, unread, warn) {
    for (const rule of FILE_RULES.files)
      for (const warning of rule(documents, unread)) warn(warning.code, warning.problem, warning);
  },
};
