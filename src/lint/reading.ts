import type { FileLint } from "../load/documents.js";
import { run } from "./rule.js";
import { frontMatterAsText } from "./rules/front-matter-as-text.js";
import { lostDigits } from "./rules/lost-digits.js";

/** The rules for any file that is read, also one outside a manager's load, such as a class's template. */
export const readingLint: FileLint = {
  plainText: (file, warn) => run(warn, [frontMatterAsText], file),
  parsed: (file, warn) => run(warn, [lostDigits], file),
};
