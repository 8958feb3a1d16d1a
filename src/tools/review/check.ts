import { UnevenVariables } from "../../lint/rules/uneven-variables.js";
import { UnstableCaches } from "../../lint/rules/unstable-cache.js";
import { unusedData } from "../../lint/rules/unused-data.js";
import type { Contract } from "../../manager/contract/format.js";
import { envsUnder } from "../../manager/contract/format.js";
import type { Application } from "../../manager/core.js";
import { isSilenced } from "../../manager/load.js";
import { lintAll, variantsOf } from "../../manager/validate.js";
import type { Environment } from "../../runtime/environment.js";
import { namesInSchema } from "../../runtime/input.js";
import { unlessBroken } from "../../runtime/reach.js";
import { envsNamedBy } from "../../runtime/validator.js";
import { diagnosticOf, PromptError, TemplateError } from "../../shared/errors.js";
import { isBlock, TEXT_EXTENSION } from "../../shared/names.js";
import { BrokenFiles } from "./broken-files.js";
import { Breaches, contractsFor } from "./contract.js";
import { ReviewLoad } from "./load.js";
import { Report, type Reported } from "./report.js";
import { ErrorSearch, type SearchOptions } from "./search.js";

export interface CheckReport {
  /** The folder that the findings' files start from. */
  readonly root: string;
  readonly environments: readonly string[];
  /** How many there are, blocks included. */
  readonly prompts: number;
  readonly findings: readonly Reported[];
  /** The secrets, config keys and private files that this machine lacks, so that no rule could judge them. */
  readonly unchecked: readonly string[];
}

export interface CheckOptions extends Pick<SearchOptions, "envs" | "onProgress"> {
  /** The files of contracts to keep. Default: that of the options. */
  readonly contracts?: readonly string[] | undefined;
}

/** The variables that a prompt's input schemas take, which may come from a data file. */
function declaredBy(environment: Environment, name: string): string[] {
  return variantsOf(environment, name).flatMap(({ inputSchema }) => {
    const schema = inputSchema?.jsonSchema;
    return schema ? Object.values(namesInSchema(schema)).flat() : [];
  });
}

function addWarnings(load: ReviewLoad, search: ErrorSearch, declared: ReadonlySet<string>): void {
  const { core, snapshot } = load;
  const { report } = search;
  const broken = [...load.errors, ...search.fileErrors];
  const mayRead = new BrokenFiles(load, broken);
  // A settings file with one bad template or table has still told all its names.
  const hasBadFrontMatter = (error: PromptError): boolean =>
    !(error instanceof TemplateError) && TEXT_EXTENSION.test(error.file ?? "");
  const mayName = new BrokenFiles(load, [...load.errors, ...broken.filter(hasBadFrontMatter)]);
  // The search tries each prompt also in environments that only another's front matter has, or that no file has.
  const known = new Set([
    ...snapshot.catalog.contents.sections,
    ...envsNamedBy([...snapshot.validators, ...core.validators]),
    "development",
    "production",
  ]);
  lintAll(core, snapshot);
  for (const warning of load.warnings.map(diagnosticOf)) {
    const { code, subject, unknownEnv = "" } = warning;
    const isBeside = code === "PROMPT_UNMATCHED" ? mayName.coversName(subject) : known.has(unknownEnv);
    if (!isBeside) report.add("warning", warning);
  }
  const isRead = (name: string): boolean =>
    search.engine.namesRead.has(name) || declared.has(name) || mayRead.coversName(name);
  for (const warning of unusedData(snapshot.catalog, snapshot.options, isRead))
    if (!isSilenced(snapshot.platform, warning)) report.add("warning", warning);
}

function checkLoaded(load: ReviewLoad, contracts: readonly Contract[], options: CheckOptions): CheckReport {
  const broken = new BrokenFiles(load, load.errors);
  const uneven = new UnevenVariables();
  const caches = new UnstableCaches();
  const declared = new Set<string>();
  const search = new ErrorSearch(load.core, load.snapshot, {
    ...options,
    isCertain: (error, prompt) => !broken.coversError(error, prompt),
    onPrompt: (environment, name, isSound) => {
      // A block needs what the prompts that include it give, and those are judged themselves.
      if (isSound && !isBlock(name)) {
        uneven.note(environment, name);
        for (const prompt of variantsOf(environment, name)) caches.note(prompt);
      }
      for (const variable of unlessBroken(() => declaredBy(environment, name)) ?? []) declared.add(variable);
    },
  }).run();
  for (const error of load.errors) search.report.add("error", diagnosticOf(error));
  // All that a broken settings file sets would seem to be gone.
  for (const contract of load.errors.length === 0 ? contracts : []) {
    const envs = options.envs ?? envsUnder(contract, search.envs);
    new Breaches("error", search.report).addContract(contract, load.snapshot, envs);
  }
  addWarnings(load, search, declared);
  for (const { prompt, env, variant, ...warning } of [...uneven.warnings(), ...caches.warnings])
    if (!broken.coversName(warning.subject) && !isSilenced(load.snapshot.platform, warning))
      search.report.add("warning", warning, { prompt, env, variant });
  const prompts = load.snapshot.catalog.names.prompts.size;
  // A misspelt glob would otherwise pass in CI for ever.
  if (prompts === 0 && load.errors.length === 0) {
    search.report.add("warning", {
      code: "PROMPT_UNMATCHED",
      problem: "The files hold no prompt, so none was checked.",
      remedy: "Correct the paths or globs in --files or settingsFiles.",
    });
  }
  return {
    root: load.root,
    environments: search.envs,
    prompts,
    findings: search.list(),
    unchecked: [...load.lacking, ...search.unjudged].sort(),
  };
}

/** All the errors and warnings of an application's files, in every environment and variant. */
export function check(application: Application, options: CheckOptions = {}): CheckReport {
  let load: ReviewLoad;
  let contracts: Contract[];
  try {
    load = new ReviewLoad(application);
    contracts = contractsFor(load.snapshot, options.contracts);
  } catch (error) {
    return stoppedBy(error);
  }
  return checkLoaded(load, contracts, options);
}

/** The report of a check that could not begin, as when the options themselves are broken. */
export function stoppedBy(error: unknown): CheckReport {
  if (!(error instanceof PromptError)) throw error;
  const report = new Report();
  report.add("error", diagnosticOf(error));
  return { root: process.cwd(), environments: [], prompts: 0, findings: report.list(String), unchecked: [] };
}
