import { UnevenVariables } from "../../lint/rules/uneven-variables.js";
import { UnstableCaches } from "../../lint/rules/unstable-cache.js";
import { unusedData } from "../../lint/rules/unused-data.js";
import { envsUnder } from "../../manager/contract/format.js";
import type { Application } from "../../manager/core.js";
import { isSilenced } from "../../manager/load.js";
import { lintAll, variantsOf } from "../../manager/validate.js";
import type { Environment } from "../../runtime/environment.js";
import { namesInSchema } from "../../runtime/input.js";
import { unlessBroken } from "../../runtime/reach.js";
import { type Diagnostic, diagnosticOf, PromptError, TemplateError } from "../../shared/errors.js";
import { isBlock, TEXT_EXTENSION } from "../../shared/names.js";
import type { PromptWarning } from "../../shared/warnings.js";
import { BrokenFiles } from "./broken-files.js";
import { contractsFor, reportBreaches } from "./contract.js";
import { envsNamedIn, warningsOfUnknown } from "./environments.js";
import { LenientEngine } from "./lenient-engine.js";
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
  /** For each environment that was asked for, and that nothing names. */
  readonly unknownEnvs: readonly PromptWarning[];
  /** The secrets, config keys and private files that this machine lacks, so that no rule could check them. */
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

/** The warnings of loading and linting, and those of unused data. `declared` has the variables of input schemas. */
function warningsOf(load: ReviewLoad, search: ErrorSearch, declared: ReadonlySet<string>): Diagnostic[] {
  const { core, snapshot } = load;
  const mayRead = new BrokenFiles(load, [...load.errors, ...search.fileErrors]);
  // A settings file with one bad template or table has still given all its names.
  const hasBadFrontMatter = (error: PromptError): boolean =>
    !(error instanceof TemplateError) && TEXT_EXTENSION.test(error.file ?? "");
  const mayName = new BrokenFiles(load, [...load.errors, ...search.fileErrors.filter(hasBadFrontMatter)]);
  // The search tries each prompt also in environments that only another's front matter has, or that no file has.
  const known = new Set([...envsNamedIn(core, snapshot), "development", "production"]);
  const isCertain = ({ code, subject, unknownEnv = "" }: Diagnostic): boolean =>
    code === "PROMPT_UNMATCHED" ? !mayName.coversName(subject) : !known.has(unknownEnv);
  const isRead = (name: string): boolean =>
    search.engine.namesRead.has(name) || declared.has(name) || mayRead.coversName(name);
  lintAll(core, snapshot);
  return [
    ...load.warnings.map(diagnosticOf).filter(isCertain),
    ...unusedData(snapshot.catalog, snapshot.options, isRead).filter(
      (one) => !isSilenced(snapshot.platform, one),
    ),
  ];
}

function checkLoaded(load: ReviewLoad, options: CheckOptions): CheckReport {
  const { core, snapshot, root, errors } = load;
  const contracts = contractsFor(snapshot, options.contracts);
  const broken = new BrokenFiles(load, errors);
  const uneven = new UnevenVariables();
  const caches = new UnstableCaches();
  const declared = new Set<string>();
  const search = new ErrorSearch(core, snapshot, {
    ...options,
    isCertain: (error, prompt) => !broken.coversError(error, prompt),
    onPrompt: (environment, name, isSound) => {
      // A block needs what the prompts that include it give, and those are checked themselves.
      if (isSound && !isBlock(name)) {
        uneven.note(environment, name);
        for (const prompt of variantsOf(environment, name)) caches.note(prompt);
      }
      for (const variable of unlessBroken(() => declaredBy(environment, name)) ?? []) declared.add(variable);
    },
  });
  const { report, envs } = search;
  for (const error of errors) report.add("error", diagnosticOf(error));
  const engine = new LenientEngine(snapshot);
  // All that a broken settings file sets would seem to be gone.
  for (const contract of errors.length === 0 ? contracts : [])
    for (const env of options.envs ?? envsUnder(contract, envs))
      reportBreaches(report, contract, engine.environment(env));
  for (const warning of warningsOf(load, search, declared)) report.add("warning", warning);
  for (const { prompt, env, variant, ...warning } of [...uneven.warnings(), ...caches.warnings])
    if (!broken.coversName(warning.subject) && !isSilenced(snapshot.platform, warning))
      report.add("warning", warning, { prompt, env, variant });
  const prompts = snapshot.names.prompts.size;
  // A misspelt glob would otherwise pass in CI for ever.
  if (prompts === 0 && errors.length === 0) {
    report.add("warning", {
      code: "PROMPT_UNMATCHED",
      problem: "The files hold no prompt, so none was checked.",
      remedy: "Correct the paths or globs in --files or settingsFiles.",
    });
  }
  const findings = search.list();
  const unknownEnvs = warningsOfUnknown(core, snapshot, options.envs ?? []).filter(
    ({ message }) => !findings.some((finding) => message.startsWith(finding.message)),
  );
  const unchecked = [...load.lacking, ...search.unchecked].sort();
  return { root, environments: envs, prompts, findings, unknownEnvs, unchecked };
}

/** All the errors and warnings of an application's files, in every environment and variant. */
export function check(application: Application, options: CheckOptions = {}): CheckReport {
  try {
    return checkLoaded(new ReviewLoad(application), options);
  } catch (error) {
    return stoppedBy(error);
  }
}

/** The report of a check that could not begin, as when the options themselves are broken. */
export function stoppedBy(error: unknown): CheckReport {
  if (!(error instanceof PromptError)) throw error;
  const report = new Report();
  report.add("error", diagnosticOf(error));
  return {
    root: process.cwd(),
    environments: [],
    prompts: 0,
    findings: report.list(String),
    unknownEnvs: [],
    unchecked: [],
  };
}
