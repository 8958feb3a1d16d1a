import type { FileLint } from "../load/documents.js";
import type { Catalog } from "../resolve/catalog.js";
import type { MergedPrompt } from "../resolve/layers.js";
import type { Linked } from "../runtime/linked.js";
import type { Usage, Warnings } from "./rule.js";
import { brokenData } from "./rules/broken-data.js";
import { changedNumber } from "./rules/changed-number.js";
import { compilerWarnings } from "./rules/compiler-warnings.js";
import { cutByComment } from "./rules/cut-by-comment.js";
import { dataAsSettings } from "./rules/data-as-settings.js";
import { emptyFile } from "./rules/empty-file.js";
import { fallenKey } from "./rules/fallen-key.js";
import { foreignFiles } from "./rules/foreign-files.js";
import { joinedLines } from "./rules/joined-lines.js";
import { loneShare } from "./rules/lone-share.js";
import { mergedSplit } from "./rules/merged-split.js";
import { missedKey } from "./rules/missed-key.js";
import { mistakenKey } from "./rules/mistaken-key.js";
import { nearEnv } from "./rules/near-env.js";
import { nearName } from "./rules/near-name.js";
import { nearSection } from "./rules/near-section.js";
import { nearVariant } from "./rules/near-variant.js";
import { pastedCharacter } from "./rules/pasted-character.js";
import { pathOrName } from "./rules/path-or-name.js";
import { promptAsConfig } from "./rules/prompt-as-config.js";
import { readAsTable } from "./rules/read-as-table.js";
import { rivalSecrets } from "./rules/rival-secrets.js";
import { settingsAsData } from "./rules/settings-as-data.js";
import { staleRaw } from "./rules/stale-raw.js";
import { strayEscape } from "./rules/stray-escape.js";
import { unfilledBlocks } from "./rules/unfilled-blocks.js";
import { unknownEnv } from "./rules/unknown-env.js";
import { unknownVariant } from "./rules/unknown-variant.js";
import { unmatchedPattern } from "./rules/unmatched-pattern.js";
import { unmatchedTable } from "./rules/unmatched-table.js";
import { unscopedSecrets } from "./rules/unscoped-secrets.js";
import { unusedMixin } from "./rules/unused-mixin.js";
import { yamlWord } from "./rules/yaml-word.js";

/**
 * The rules of each stage, in the order in which they warn. `unused-data` and `uneven-variables` need every
 * environment tried, so `check` alone runs them.
 */
const RULES = {
  catalog: [
    settingsAsData,
    unscopedSecrets,
    dataAsSettings,
    unmatchedTable,
    nearName,
    promptAsConfig,
    nearSection,
    rivalSecrets,
  ],
  textFile: [emptyFile],
  key: [mistakenKey],
  split: [loneShare, mergedSplit],
  prompt: [staleRaw, pathOrName, missedKey, unknownEnv],
  template: [compilerWarnings, unfilledBlocks],
  project: [unusedMixin, unknownVariant, nearVariant, nearEnv, unmatchedPattern],
};

/** These need the files themselves. They are apart from `RULES`, so that a bundle leaves them out. */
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

function run<Inputs extends unknown[]>(
  { context }: Catalog,
  rules: readonly ((...inputs: NoInfer<Inputs>) => Warnings)[],
  ...inputs: Inputs
): void {
  for (const rule of rules)
    for (const warning of rule(...inputs)) context.warn(warning.code, warning.problem, warning);
}

/** Once every settings file has been indexed. From then on, it judges each text file, key and split as it is read. */
export function lintCatalog(catalog: Catalog): void {
  const { context } = catalog;
  context.onTextFile = (...inputs) => run(catalog, RULES.textFile, ...inputs);
  context.onKey = (...inputs) => run(catalog, RULES.key, ...inputs);
  context.onSplit = (...inputs) => run(catalog, RULES.split, ...inputs);
  run(catalog, RULES.catalog, catalog);
}

/** Once a prompt's layers have been merged. */
export function lintPrompt(prompt: MergedPrompt, catalog: Catalog): void {
  run(catalog, RULES.prompt, prompt, catalog);
}

/** As a template comes into use. */
export function lintTemplate(template: Linked, catalog: Catalog): void {
  run(catalog, RULES.template, template);
}

/** For `validate()` and the tools, since these rules read all front matter. */
export function lintProject(catalog: Catalog, usage: Usage): void {
  run(catalog, RULES.project, catalog, usage);
}
