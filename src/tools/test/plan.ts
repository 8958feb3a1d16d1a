import { resolve } from "node:path";
import { CASES_EXTENSION } from "../../load/files/test-files.js";
import type { Core } from "../../manager/core.js";
import { nameMatcher } from "../../runtime/name-pattern.js";
import { unlessBroken } from "../../runtime/reach.js";
import { ConfigValueError, type Location, PromptError, PromptNotFoundError } from "../../shared/errors.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, findName, normalizeEnv, normalizeSegment, sectionsOf } from "../../shared/names.js";
import { didYouMean, nearest } from "../../shared/suggest.js";
import { warningsOfUnknown } from "../review/environments.js";
import type { Case, Suite } from "./cases.js";

export interface Selection {
  /** Prompts, namespaces, globs or case files. Default: all. */
  readonly names: readonly string[];
  readonly cases: readonly string[];
  /** For the cases that name none themselves. */
  readonly envs: readonly string[];
  readonly variants: readonly string[];
  readonly repeat: number;
}

/** One run of a case. */
export interface Job {
  readonly subject: Case;
  readonly env: string;
  readonly variant: string | undefined;
  readonly sample: number;
}

export interface Plan {
  readonly jobs: readonly Job[];
  /** All the cases of the selected prompts. */
  readonly cases: readonly Case[];
  /** What keeps cases from running. Each fails the run. */
  readonly errors: readonly PromptError[];
}

function promptsNamed(written: string, suite: Suite, tested: readonly string[]): string[] {
  const { names } = suite.snapshot;
  const name = findName("", written.replace(/\/$/, ""), (one) => names.has(one));
  const isFile = CASES_EXTENSION.test(written);
  const matches = written.includes("*")
    ? nameMatcher(written)
    : (one: string): boolean =>
        one === name || one.startsWith(`${name}.`) || (isFile && suite.pathOf(one) === resolve(written));
  const found = tested.filter(matches);
  if (found.length > 0) return found;
  const remedy =
    name !== undefined && names.prompts.has(name)
      ? `Write some in ${suite.disk.show(suite.pathOf(name))}.`
      : didYouMean(written, tested, "Give the name of a prompt or a namespace that has a .cases.yaml file.");
  throw new PromptNotFoundError(`There are no cases for "${written}".`, nearest(written, tested), { remedy });
}

/** Turns what was asked for into runs. Whatever would test nothing, or something else than was meant, is an error. */
export function planOf(core: Core, suite: Suite, selection: Selection): Plan {
  const { snapshot } = suite;
  const errors: PromptError[] = selection.names.length === 0 ? suite.strays() : [];
  const attempt = <T>(work: () => T[]): T[] => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof PromptError)) throw error;
      errors.push(error);
      return [];
    }
  };
  const problems = new Map<string, string>();
  /** The environment, or none if it seems to be misspelt. */
  const known = (written: string, at?: Location): string[] =>
    attempt(() => {
      const env = normalizeEnv(written);
      const unusual = sectionsOf(env).filter((section) => !USUAL_SECTIONS.has(section));
      const problem = remember(
        problems,
        env,
        () => warningsOfUnknown(core, snapshot, unusual)[0]?.message ?? "",
      );
      if (problem) throw new ConfigValueError(problem, { at });
      return [env];
    });

  const tested = suite.prompts();
  const groups = selection.names.map((name) => attempt(() => promptsNamed(name, suite, tested)));
  const prompts = groups.length > 0 ? [...new Set(groups.flat())] : tested;
  const cases = prompts.flatMap((prompt) => attempt(() => suite.read(prompt)));
  const envs = [...new Set(selection.envs.flatMap((env) => known(env)))];
  const variants = [...new Set(selection.variants.map(normalizeSegment))];
  const named = variants.filter((variant) => variant !== DEFAULT_SECTION);

  const variantsFor = ({ prompt, variant }: Case, env: string): (string | undefined)[] => {
    if (variants.length === 0) return [variant];
    const own = unlessBroken(() => snapshot.resolve(prompt, env).variants) ?? named;
    // A prompt without any of the variants would only blur their comparison.
    if (named.length > 0 && !named.some((one) => own.includes(one))) return [];
    return variant === undefined
      ? variants.filter((one) => one === DEFAULT_SECTION || own.includes(one))
      : [variant];
  };
  const chosen = cases.filter(({ name }) => selection.cases.length === 0 || selection.cases.includes(name));
  const jobs: Job[] = [];
  for (const subject of chosen)
    for (const env of subject.env === undefined ? envs : known(subject.env, subject.at))
      for (const variant of variantsFor(subject, env))
        for (let sample = 1; sample <= selection.repeat; sample++)
          jobs.push({ subject, env, variant, sample });

  // An error so far already explains why a case is missing.
  if (errors.length > 0) return { jobs, cases, errors };
  const missing = (problem: string, remedy: string): number =>
    errors.push(new PromptNotFoundError(problem, [], { remedy }));
  const caseNames = cases.map(({ name }) => name);
  for (const name of selection.cases.filter((one) => !caseNames.includes(one)))
    missing(
      `There is no case "${name}".`,
      didYouMean(name, caseNames, "Give the name that it has in its file."),
    );
  for (const variant of named.filter((one) => !jobs.some((job) => job.variant === one)))
    missing(
      `No case runs with the variant "${variant}".`,
      "Check its spelling, and that its prompt has a case that names no other variant.",
    );
  for (const [index, group] of groups.entries())
    if (selection.cases.length === 0 && !jobs.some(({ subject }) => group.includes(subject.prompt)))
      missing(
        `There are no cases to run for "${selection.names[index]}".`,
        "Add one to its case file, or check --variant.",
      );
  if (jobs.length + errors.length === 0)
    missing(
      "There are no cases.",
      "Write some beside a prompt: those of prompts/a.md go in prompts/a.cases.yaml.",
    );
  return { jobs, cases, errors };
}
