import { silencedIn } from "../load/silence.js";
import type { Catalog } from "../resolve/catalog.js";
import type { MergedPrompt } from "../resolve/layers.js";
import type { Lint, Stages } from "../resolve/lint-stages.js";
import type { Environment } from "../runtime/environment.js";
import type { Linked } from "../runtime/linked.js";
import type { Output } from "../runtime/template/contract.js";
import type { PromptError } from "../shared/errors.js";
import type { Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import { AUTHORING, callOf } from "./authoring.js";
import { run, type Usage, type Warnings } from "./rule.js";
import { compilerWarnings } from "./rules/compiler-warnings.js";
import { dataAsSection } from "./rules/data-as-section.js";
import { dataAsSettings } from "./rules/data-as-settings.js";
import { emptyFile } from "./rules/empty-file.js";
import { emptyOverride } from "./rules/empty-override.js";
import { foreignMark } from "./rules/foreign-mark.js";
import { globalSection } from "./rules/global-section.js";
import { loneShare } from "./rules/lone-share.js";
import { mergedSplit } from "./rules/merged-split.js";
import { missedKey } from "./rules/missed-key.js";
import { mistakenKey } from "./rules/mistaken-key.js";
import { nearEnv } from "./rules/near-env.js";
import { nearName } from "./rules/near-name.js";
import { nearSection } from "./rules/near-section.js";
import { nearVariant } from "./rules/near-variant.js";
import { nestedEnvironment } from "./rules/nested-environment.js";
import { outsideSection } from "./rules/outside-section.js";
import { overrideNearKey } from "./rules/override-near-key.js";
import { overrideNearPrompt } from "./rules/override-near-prompt.js";
import { pathAsSentence } from "./rules/path-as-sentence.js";
import { pathOrName } from "./rules/path-or-name.js";
import { promptAsConfig } from "./rules/prompt-as-config.js";
import { promptAsDefault } from "./rules/prompt-as-default.js";
import { rivalSecrets } from "./rules/rival-secrets.js";
import { sectionAsVariable } from "./rules/section-as-variable.js";
import { settingsAsData } from "./rules/settings-as-data.js";
import { staleRaw } from "./rules/stale-raw.js";
import { unchosenEnv } from "./rules/unchosen-env.js";
import { unfilledBlocks } from "./rules/unfilled-blocks.js";
import { unknownEnv } from "./rules/unknown-env.js";
import { unknownVariant } from "./rules/unknown-variant.js";
import { unmatchedOverride } from "./rules/unmatched-override.js";
import { unmatchedPattern } from "./rules/unmatched-pattern.js";
import { unmatchedTable } from "./rules/unmatched-table.js";
import { unscopedSecrets } from "./rules/unscoped-secrets.js";
import { unusableDataName } from "./rules/unusable-data-name.js";
import { unusedMixin } from "./rules/unused-mixin.js";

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
    ...AUTHORING.catalog,
  ],
  prompt: [staleRaw, pathOrName, missedKey, ...AUTHORING.prompt, unknownEnv, unchosenEnv],
  template: [compilerWarnings, unfilledBlocks, ...AUTHORING.template],
  project: [unusedMixin, unknownVariant, nearVariant, nearEnv, unmatchedPattern],
};

/** The rules for what is being read, which the catalog does not keep as it was written. */
const READING: { readonly [Stage in keyof Stages]: readonly ((...inputs: Stages[Stage]) => Warnings)[] } = {
  looseKey: [outsideSection],
  section: [dataAsSection, globalSection],
  dataFile: [unusableDataName],
  variablesFile: [sectionAsVariable],
  defaults: [promptAsDefault],
  variable: [unmatchedOverride, overrideNearPrompt],
  newKey: [overrideNearKey],
  override: [emptyOverride],
  textFile: [emptyFile],
  key: [pathAsSentence, mistakenKey, ...AUTHORING.key],
  environment: [nestedEnvironment],
  nearMark: [foreignMark],
  split: [loneShare, mergedSplit],
};

/** A template keeps its comments in a release or a bundle too, where no file is read that could silence a rule. */
function warnUnlessSilenced({ compiled }: Linked, { warn }: Catalog): Warn {
  return (code, ...rest) => {
    if (!silencedIn(compiled.source.text).includes(code)) warn(code, ...rest);
  };
}

/** What a catalog calls as it reads. */
export function linter(warn: Warn): Lint {
  return (stage, ...inputs) => run(warn, READING[stage], ...inputs);
}

/** Once every settings file has been indexed. */
export function lintCatalog(catalog: Catalog): void {
  run(catalog.warn, RULES.catalog, catalog);
}

/** Once a prompt's layers have been merged. */
export function lintPrompt(prompt: MergedPrompt, catalog: Catalog, nodeEnv: string | undefined): void {
  run(catalog.warn, RULES.prompt, prompt, catalog, nodeEnv);
}

/** As a template comes into use. */
export function lintTemplate(template: Linked, catalog: Catalog): void {
  run(warnUnlessSilenced(template, catalog), RULES.template, template);
}

/** Before a prompt's first render, and with no variables when it is checked. */
export function lintCall(template: Linked, catalog: Catalog, given?: Table): void {
  run(warnUnlessSilenced(template, catalog), AUTHORING.call, callOf(template, given));
}

/** After a render that has dropped a turn. */
export function lintOutput(template: Linked, catalog: Catalog, output: Output): void {
  run(warnUnlessSilenced(template, catalog), AUTHORING.output, template, output);
}

/** For each error that `validate()` finds outside the current environment. */
export function lintOtherEnvironment(catalog: Catalog, environment: Environment, error: PromptError): void {
  run(catalog.warn, AUTHORING.otherEnvironment, environment, error);
}

/** For the error that a prompt's budget would give a render. */
export function lintBudget(catalog: Catalog, environment: Environment, error: PromptError): void {
  run(catalog.warn, AUTHORING.budget, environment, error);
}

/** For `validate()` and the tools, since these rules read all front matter. */
export function lintProject(catalog: Catalog, usage: Usage): void {
  run(catalog.warn, RULES.project, catalog, usage);
}
