import { lintOtherEnvironment } from "../lint/index.js";
import { lintSources } from "../lint/sources.js";
import type { Environment } from "../runtime/environment.js";
import { unlessBroken } from "../runtime/reach.js";
import { finish } from "../shared/work.js";
import { newErrors } from "./compare.js";
import { ContractError } from "./contract/error.js";
import type { Core } from "./core.js";
import type { Remote } from "./load.js";
import type { LoadedSnapshot } from "./snapshot.js";
import type { SourceWatcher } from "./source-watcher.js";
import { budgetErrors, errorsIn, type FoundError, raiseErrors } from "./validate.js";

interface Candidate {
  readonly snapshot: LoadedSnapshot;
  readonly errors: readonly FoundError[];
  /** Those of them that are budgets. */
  readonly tooSmall: readonly FoundError[];
  /** It keeps the contract in the manager's own environment. */
  readonly isCallable: boolean;
}

/** How an environment breaks the contract, if there is one. */
function breachesIn(environment: Environment<LoadedSnapshot>): FoundError[] {
  const { contract } = environment.snapshot.platform;
  return contract?.names.flatMap((name) => contract.breachesOf(environment, name)) ?? [];
}

/** The contract's environments but the manager's own. */
function otherEnvironments({ baseEnv }: Core, snapshot: LoadedSnapshot): Environment<LoadedSnapshot>[] {
  return (snapshot.platform.contract?.environments ?? [])
    .filter((env) => env !== baseEnv && snapshot.unreadBy(env) === undefined)
    .map((env) => snapshot.standby(env));
}

/** Only a breach in the manager's own environment stops it: one in staging must not keep production from starting. */
export function checkContractAtStart(core: Core): void {
  const { snapshot } = core;
  if (!snapshot.platform.contract) return;
  raiseErrors(breachesIn(snapshot.environment(core.baseEnv)));
  for (const other of otherEnvironments(core, snapshot))
    for (const { error } of breachesIn(other)) lintOtherEnvironment(snapshot.catalog, other, error);
}

function candidateOf(core: Core, remote: readonly Remote[]): Candidate {
  const hasCaches = core.options.sources?.some(({ cache }) => cache !== undefined);
  const snapshot = core.build(remote).readAll();
  const environment = snapshot.environment(core.baseEnv);
  const own = hasCaches ? errorsIn(core, environment) : breachesIn(environment);
  const others = hasCaches ? otherEnvironments(core, snapshot).flatMap(breachesIn) : [];
  const tooSmall = hasCaches ? finish(budgetErrors(environment, environment.names())) : [];
  const isCallable = !own.some(({ error }) => error instanceof ContractError);
  return { snapshot, errors: [...own, ...others, ...tooSmall], tooSmall, isCallable };
}

/** The candidate with the fewest errors among those that have caches in place of what the sources gave. */
function bestOnCaches(
  core: Core,
  given: readonly Remote[],
  sources: readonly SourceWatcher[],
): Candidate | undefined {
  const cached = sources.map((source) => unlessBroken(() => source.readCache()));
  // Each cache by itself first, so that one bad release does not cost another source its newer values or secrets.
  const choices = cached.flatMap((one, index) => (one ? [given.with(index, one)] : []));
  if (choices.length > 1) choices.push(given.map((one, index) => cached[index] ?? one));
  return choices
    .flatMap((remote) => unlessBroken(() => candidateOf(core, remote)) ?? [])
    .filter(({ isCallable }) => isCallable)
    .sort((a, b) => a.errors.length - b.errors.length)[0];
}

/**
 * Builds on what the sources gave, unless their caches give fewer errors. So a server that starts during a bad release
 * serves what the running ones do.
 */
export function installFirstSnapshot(core: Core, sources: readonly SourceWatcher[]): void {
  const given = sources.map(({ latest }) => latest as Remote);
  let fresh: Candidate | undefined;
  let rejection: unknown;
  try {
    const candidate = candidateOf(core, given);
    if (candidate.isCallable) fresh = candidate;
    raiseErrors(candidate.errors);
  } catch (error) {
    rejection = error;
  }
  const best = rejection === undefined ? undefined : bestOnCaches(core, given, sources);
  // As in a reload, the budget of a new prompt does not count.
  const isServed = ({ prompt }: FoundError): unknown => best?.snapshot.environment(core.baseEnv).has(prompt);
  const errors = fresh?.errors.filter((one) => !fresh.tooSmall.includes(one) || isServed(one)) ?? [];
  const chosen = best && (!fresh || best.errors.length < errors.length) ? best : fresh;
  if (!chosen) throw rejection;

  const { snapshot } = chosen;
  const answered = sources.filter(({ latest, cached }) => latest !== cached);
  const started = answered.map(({ latest }) => latest as Remote);
  lintSources(snapshot.catalog, snapshot.schemas, snapshot.load.remote, started);
  core.install(snapshot);
  // The caches must stay if the new content has an error that they do not.
  if (!best || (chosen !== best && newErrors(best.errors, errors).length === 0))
    for (const source of answered) source.writeCache();
  for (const source of sources.filter(({ latest, served }) => latest !== served)) {
    source.refused = source.latest;
    source.reportStartOnCache(rejection);
  }
}
