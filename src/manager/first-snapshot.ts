import { lintOtherEnvironment } from "../lint/index.js";
import type { Environment } from "../runtime/environment.js";
import { unlessBroken } from "../runtime/reach.js";
import { newErrors } from "./compare.js";
import { ContractError } from "./contract/error.js";
import type { Core } from "./core.js";
import type { Remote } from "./load.js";
import type { LoadedSnapshot } from "./snapshot.js";
import { errorsIn, type FoundError, raiseErrors } from "./validate.js";

interface Candidate {
  readonly snapshot: LoadedSnapshot;
  readonly errors: readonly FoundError[];
  readonly isCallable: boolean;
}

export interface FirstSnapshot {
  readonly snapshot: LoadedSnapshot;
  /** Why it has a cache in place of what some source gave, if it has. */
  readonly rejection?: unknown;
  /** False if it has an error that a cache does not, so that the caches must stay. */
  readonly mayBeCached: boolean;
}

function thrownBy(work: () => void): unknown {
  try {
    work();
    return undefined;
  } catch (error) {
    return error;
  }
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

/** Each cache by itself first, so that one bad release does not cost another source its newer values or secrets. */
function fallbacks(given: readonly Remote[], cached: readonly (Remote | undefined)[]): Remote[][] {
  const singles = cached.flatMap((one, index) => (one ? [given.with(index, one)] : []));
  return singles.length > 1 ? [...singles, given.map((one, index) => cached[index] ?? one)] : singles;
}

/**
 * Builds on what the sources gave, unless caches give fewer errors. So a server that starts during a bad release
 * serves what the running ones do. `readCaches` gives each source's, where it has one.
 */
export function chooseFirstSnapshot(
  core: Core,
  given: readonly Remote[],
  readCaches: () => (Remote | undefined)[],
): FirstSnapshot {
  const hasCaches = core.options.sources?.some(({ cache }) => cache !== undefined);
  const candidateOf = (remote: readonly Remote[]): Candidate => {
    const snapshot = core.build(remote).readAll();
    const environment = snapshot.environment(core.baseEnv);
    const own = hasCaches ? errorsIn(core, environment) : breachesIn(environment);
    const others = hasCaches ? otherEnvironments(core, snapshot).flatMap(breachesIn) : [];
    const isCallable = !own.some(({ error }) => error instanceof ContractError);
    return { snapshot, errors: [...own, ...others], isCallable };
  };
  let fresh: Candidate | undefined;
  const rejection = thrownBy(() => {
    fresh = candidateOf(given);
    raiseErrors(fresh.errors);
  });
  if (!fresh?.isCallable) fresh = undefined;
  const [best] = (rejection === undefined ? [] : fallbacks(given, readCaches()))
    .flatMap((remote) => unlessBroken(() => candidateOf(remote)) ?? [])
    .filter(({ isCallable }) => isCallable)
    .sort((a, b) => a.errors.length - b.errors.length);
  if (best && (!fresh || best.errors.length < fresh.errors.length))
    return { snapshot: best.snapshot, rejection, mayBeCached: false };
  if (!fresh) throw rejection;
  return {
    snapshot: fresh.snapshot,
    mayBeCached: !best || newErrors(best.errors, fresh.errors).length === 0,
  };
}
