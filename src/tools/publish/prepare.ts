import type { LocalSource, SourceContent, Tier } from "../../load/documents.js";
import { checkContent } from "../../load/remote.js";
import { versionOf } from "../../manager/compare.js";
import type { Compilations } from "../../manager/compilations.js";
import { ContractError } from "../../manager/contract/error.js";
import { envsUnder } from "../../manager/contract/format.js";
import type { Application, Core } from "../../manager/core.js";
import { planRelease } from "../../manager/export/release.js";
import { localPlatform } from "../../manager/local.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { errorsIn, lintAll } from "../../manager/validate.js";
import { LoadError } from "../../shared/errors.js";
import { sha256 } from "../../shared/hash.js";
import { remember } from "../../shared/memo.js";
import { decodeRelease, encodeRelease, type Release } from "../../stores/redis/release.js";
import { contractsFor, reportBreaches, reportBreakingChanges } from "../review/contract.js";
import { environmentsOf } from "../review/environments.js";
import { LenientEngine } from "../review/lenient-engine.js";
import { coreAside } from "../review/load.js";
import { describeReported, Report, type Reported } from "../review/report.js";

export interface Prepared extends Release {
  /** The environments that it was checked in. */
  readonly envs: readonly string[];
  /** The config keys whose rules were passed over, since they need a secret that this machine lacks. */
  readonly unchecked: readonly string[];
  /** The changes since another release that would fail code which works with that one. */
  breakingSince(earlier: SourceContent): Reported[];
}

/** A manager on the application's files of some tiers. Unlike a review, it stops at a broken one. */
function coreOn(tiers: readonly Tier[], application: Application, options: ManagerOptions): Core {
  const open = localPlatform();
  return coreAside(application, options, (...given) => {
    const platform = open(...given);
    const sources = platform.sources.map(
      (source): LocalSource => ({
        name: source.name,
        load: (context) => source.load(context).filter(({ tier }) => tiers.includes(tier)),
      }),
    );
    return { ...platform, sources };
  });
}

/** A publisher need not have the servers' secrets, but it must have their filters. */
function engineFor(snapshot: LoadedSnapshot): LenientEngine {
  return new LenientEngine(snapshot, (unknownFilter) => {
    throw unknownFilter;
  });
}

function paragraphOf(envs: Iterable<string>, message: string): string {
  return `\n\nIn ${[...envs].join(" and ")}:\n${message}`;
}

/** Gives the config keys that could not be checked. */
function refuseErrors(core: Core, engine: LenientEngine, envs: readonly string[]): string[] {
  const unchecked = new Set<string>();
  const envsByMessage = new Map<string, Set<string>>();
  for (const env of envs) {
    const environment = engine.environment(env);
    for (const { error } of errorsIn(core, environment))
      remember(envsByMessage, error.message, () => new Set()).add(env);
    for (const key of environment.excusedKeys) unchecked.add(`config.${key}`);
  }
  const errors = [...envsByMessage].map(([message, where]) => paragraphOf(where, message)).join("");
  if (errors) throw new LoadError(`The prompts have errors, so nothing was published.${errors}`);
  return [...unchecked].sort();
}

function refuseBreaches(engine: LenientEngine, envs: readonly string[], files?: readonly string[]): void {
  const report = new Report();
  for (const contract of contractsFor(engine.snapshot, files))
    for (const env of envsUnder(contract, envs)) reportBreaches(report, contract, engine.environment(env));
  const found = report
    .list(engine.masker())
    .map((one) => paragraphOf(one.environments, describeReported(one)));
  if (found.length > 0)
    throw new ContractError(`The prompts break the contract, so nothing was published.${found.join("")}`);
}

/** Checks the files as a server would see them. Only their code outlives this, so that a big project fits in the heap. */
function checkFiles(
  core: Core,
  contracts?: readonly string[],
): Pick<Prepared, "envs" | "unchecked"> & { compilations: Compilations } {
  const files = core.snapshot.readAll();
  const envs = environmentsOf(core, files);
  lintAll(core, files);
  const unchecked = refuseErrors(core, engineFor(files), envs);
  refuseBreaches(engineFor(files), envs, contracts);
  const hasFiles = files.load.documents.some(({ tier, kind }) => tier === "shared" && kind !== "skipped");
  if (hasFiles && envs.some((env) => files.aside(env).names().length > 0))
    return { envs, unchecked, compilations: files.compilations };
  throw new LoadError(
    "There are no prompts to publish, and this release would remove all from the servers.",
    {
      remedy: "Run it in the project's folder, or name the prompts with --files.",
    },
  );
}

/** For each prompt, a hash of what it is in all these environments. */
function versionsIn(
  snapshot: LoadedSnapshot,
  envs: readonly string[],
  compiled: Compilations,
): Map<string, string> {
  snapshot.compilations.adopt(compiled);
  const versions = new Map<string, string>();
  for (const env of envs) {
    const environment = engineFor(snapshot).environment(env);
    for (const name of environment.names())
      versions.set(name, sha256(`${versions.get(name)} ${env} ${versionOf(environment, name)}`));
  }
  return versions;
}

/**
 * Makes a release of the shared files, and checks it as a server would see it. This machine's local files and
 * environment variables play no part, since they could hide an error that the servers would meet.
 */
export function prepareRelease(
  application: Application,
  options: ManagerOptions = {},
  contracts?: readonly string[],
): Prepared {
  const { envs, unchecked, compilations } = checkFiles(
    coreOn(["shared", "secret"], application, options),
    contracts,
  );
  const quiet = { ...options, onWarning: () => undefined };
  const shared = (): Core => coreOn(["shared"], application, quiet);
  const serve = (core: Core, content: SourceContent): LoadedSnapshot =>
    core.build([{ name: "release", content: checkContent(content, "release", compilations.options) }]);
  const plan = (files: LoadedSnapshot): [Release, Map<string, string>] => [
    encodeRelease(planRelease(files, "release")),
    versionsIn(files, envs, compilations),
  ];
  const [release, expected] = plan(shared().snapshot);
  const served = versionsIn(serve(shared(), decodeRelease(release, "release")), envs, compilations);
  const changed = [...new Set([...expected.keys(), ...served.keys()])].filter(
    (name) => expected.get(name) !== served.get(name),
  );
  if (changed.length > 0) {
    throw new LoadError(`A release would not give the same as the files for: ${changed.sort().join(", ")}.`, {
      remedy: "Nothing was published. Please report this as a bug in promptconf.",
    });
  }
  const breakingSince = (earlier: SourceContent): Reported[] => {
    // With no file at all, since today's schema modules would hide that release's schemas.
    const before = serve(coreOn([], application, quiet), earlier);
    const core = shared();
    for (const snapshot of [before, core.snapshot]) snapshot.compilations.adopt(compilations);
    const [was, is, report] = [engineFor(before), engineFor(core.snapshot), new Report()];
    for (const env of environmentsOf(core, before, core.snapshot))
      reportBreakingChanges(report, was.environment(env), is.environment(env));
    return report.list(is.masker());
  };
  return { ...release, envs, unchecked, breakingSince };
}
