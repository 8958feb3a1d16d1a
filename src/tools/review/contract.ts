import { breachesOf, breachesOfTerms } from "../../manager/contract/breaches.js";
import { CONTRACT_FORMAT, type Contract, type Terms } from "../../manager/contract/format.js";
import { termsOf } from "../../manager/contract/terms.js";
import { readContract } from "../../manager/local.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Environment } from "../../runtime/environment.js";
import { unlessBroken } from "../../runtime/reach.js";
import { describeDiagnostic, diagnosticOf } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { compareText, mapValues } from "../../shared/values.js";
import type { Provided } from "../typegen/provided.js";
import { LenientEngine } from "./lenient-engine.js";
import type { Report, Reported } from "./report.js";

/** Where a prompt is first defined. A class has no place. */
function placeOf(
  { snapshot, sections }: Environment<LoadedSnapshot>,
  name: string,
): Pick<Terms, "file" | "line"> {
  const entries = snapshot.catalog.entriesOf(name).filter(({ section }) => sections.includes(section));
  const file = entries.some(({ loader }) => loader === "code") ? undefined : entries[0]?.source;
  const table = snapshot.catalog.tables.get(name)?.find(({ settings }) => settings.source === file);
  return file === undefined ? {} : { file, line: table ? table.settings.locate(table.path).line : 1 };
}

function recordedTerms(environment: Environment<LoadedSnapshot>, name: string, provided?: Provided): Terms {
  const { variants, ...choices } = termsOf(environment, name);
  const supplied = provided?.to(name, () => true) ?? [];
  const withSupplied = (signature: unknown): unknown => {
    const { required, conditional, optional, ...schemas } = signature as Terms["variants"][string];
    return {
      required: [...new Set([...required, ...supplied])].sort(),
      conditional: conditional?.filter((one) => !supplied.includes(one)),
      optional: optional.filter((one) => !supplied.includes(one)),
      ...schemas,
    };
  };
  return {
    ...placeOf(environment, name),
    ...choices,
    variants: mapValues(variants, withSupplied) as Terms["variants"],
  };
}

/** What code can rely on today. It throws if a prompt is broken in one of `envs`. */
export function contractOf(snapshot: LoadedSnapshot, envs: readonly string[], provided?: Provided): Contract {
  snapshot.catalog.requireAll();
  const environments = [...new Set([DEFAULT_SECTION, ...envs])];
  const engine = new LenientEngine(snapshot);
  const prompts = new Map<string, Map<string, Terms & { environments: string[] }>>();
  for (const env of environments) {
    const environment = engine.environment(env);
    for (const name of environment.listedNames()) {
      const record = (): Terms => recordedTerms(environment, name, provided);
      // The default section need not work by itself.
      const terms = envs.includes(env) ? record() : unlessBroken(record);
      if (!terms || Object.keys(terms.variants).length === 0) continue;
      const alike = remember(prompts, name, () => new Map());
      remember(alike, JSON.stringify(terms), () => ({ environments: [], ...terms })).environments.push(env);
    }
  }
  const sorted = [...prompts].sort(([a], [b]) => compareText(a, b));
  return {
    promptconfContract: CONTRACT_FORMAT,
    environments,
    prompts: Object.fromEntries(sorted.map(([name, alike]) => [name, [...alike.values()]])),
  };
}

/** The contracts that flags name from the working directory, or else that of the options. */
export function contractsFor({ options, load }: LoadedSnapshot, files: readonly string[] = []): Contract[] {
  if (files.length > 0) return files.map((file) => readContract(file, process.cwd()));
  return options.contract
    ? [readContract(options.contract, load.platform.files.tried(".")[0] as string)]
    : [];
}

/** Reports, as errors, the changes that would fail code with this contract. */
export function reportBreaches(report: Report, contract: Contract, environment: Environment): void {
  for (const name of Object.keys(contract.prompts))
    for (const { error, prompt, variant } of breachesOf(contract, environment, name))
      report.add("error", diagnosticOf(error), { prompt, variant, env: environment.env });
}

/** Reports, as warnings, the changes that would fail code which works with `before`. */
export function reportBreakingChanges(
  report: Report,
  before: Environment<LoadedSnapshot>,
  after: Environment,
  names = before.listedNames(),
): void {
  for (const name of names) {
    const terms = unlessBroken(() => recordedTerms(before, name));
    for (const { error, prompt, variant } of terms ? breachesOfTerms(after, name, [terms]) : [])
      report.add("warning", diagnosticOf(error), { prompt, variant, env: after.env });
  }
}

/** One line, for a change that no contract forbids. */
export function describeBreaking({ message, file, line, environments }: Reported): string {
  const at = file === undefined ? undefined : { file, line };
  return `Breaking change in ${environments.join(" and ")}: ${describeDiagnostic(message, { at })}`;
}
