import type { Application } from "../../manager/core.js";
import { lintAll } from "../../manager/validate.js";
import type { Environment } from "../../runtime/environment.js";
import { namesInSchema } from "../../runtime/input.js";
import { unlessBroken } from "../../runtime/reach.js";
import { envsNamedBy } from "../../runtime/validator.js";
import { PromptError, TemplateError } from "../../shared/errors.js";
import { DEFAULT_SECTION, isBlock, TEXT_EXTENSION } from "../../shared/names.js";
import type { PromptWarning } from "../../shared/warnings.js";
import { BrokenFiles } from "./broken-files.js";
import { ReviewLoad } from "./load.js";
import { diagnosticOf, Report, type Reported } from "./report.js";
import { ErrorSearch, type SearchOptions } from "./search.js";
import { UnevenVariables } from "./uneven-variables.js";
import { unusedData } from "./unused-data.js";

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

/** The variables that a prompt's input schemas take, which may come from a data file. */
function declaredBy(environment: Environment, name: string): string[] {
  const { variant: selected, variants } = environment.prompt(name).resolved;
  return [selected === undefined ? undefined : DEFAULT_SECTION, ...variants].flatMap((variant) => {
    const schema = environment.prompt(name, variant).inputSchema?.jsonSchema;
    return schema ? Object.values(namesInSchema(schema)).flat() : [];
  });
}

function addWarnings(load: ReviewLoad, search: ErrorSearch, declared: ReadonlySet<string>): void {
  const { core, snapshot } = load;
  const { findings } = search;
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
  const isBeside = ({ code }: PromptWarning, problem: string): boolean =>
    code === "PROMPT_UNMATCHED"
      ? mayName.coversProblem(problem)
      : known.has(/^No settings are written for the environment "(.*)"\.$/.exec(problem)?.[1] ?? "");
  lintAll(core, snapshot);
  for (const warning of load.warnings) {
    const problem = diagnosticOf(warning);
    if (!isBeside(warning, problem.problem)) findings.add("warning", warning.code, problem);
  }
  const isRead = (name: string): boolean =>
    search.standIns.namesRead.has(name) || declared.has(name) || mayRead.coversName(name);
  for (const problem of unusedData(snapshot, isRead)) findings.add("warning", "PROMPT_UNUSED_DATA", problem);
}

function checkLoaded(load: ReviewLoad, options: Pick<SearchOptions, "envs" | "onProgress">): CheckReport {
  const doubt = new BrokenFiles(load, load.errors);
  const uneven = new UnevenVariables();
  const declared = new Set<string>();
  const search = new ErrorSearch(load.core, load.snapshot, {
    ...options,
    isCertain: (error, prompt) => !doubt.coversError(error, prompt),
    onPrompt: (environment, name, isSound) => {
      // A block needs what the prompts that include it give, and those are judged themselves.
      if (isSound && !isBlock(name)) uneven.note(environment, name);
      for (const variable of unlessBroken(() => declaredBy(environment, name)) ?? []) declared.add(variable);
    },
  }).run();
  for (const error of load.errors) search.findings.add("error", error.code, diagnosticOf(error));
  addWarnings(load, search, declared);
  for (const [problem, sighting] of uneven.problems()) {
    if (!doubt.coversProblem(problem.problem))
      search.findings.add("warning", "PROMPT_UNEVEN_VARIABLE", problem, sighting);
  }
  const prompts = load.snapshot.catalog.names.prompts.size;
  // A misspelt glob would otherwise pass in CI for ever.
  if (prompts === 0 && load.errors.length === 0) {
    search.findings.add("warning", "PROMPT_UNMATCHED", {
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
export function check(
  application: Application,
  options: Pick<SearchOptions, "envs" | "onProgress"> = {},
): CheckReport {
  let load: ReviewLoad;
  try {
    load = new ReviewLoad(application);
  } catch (error) {
    return stoppedBy(error);
  }
  return checkLoaded(load, options);
}

/** The report of a check that could not begin, as when the options themselves are broken. */
export function stoppedBy(error: unknown): CheckReport {
  if (!(error instanceof PromptError)) throw error;
  const findings = new Report();
  findings.add("error", error.code, diagnosticOf(error));
  return {
    root: process.cwd(),
    environments: [],
    prompts: 0,
    findings: findings.list(String),
    unchecked: [],
  };
}
