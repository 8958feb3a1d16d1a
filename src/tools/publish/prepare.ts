import type { SourceContent, Tier } from "../../load/documents.js";
import { checkContent } from "../../load/remote.js";
import { versionOf } from "../../manager/compare.js";
import type { Compilations } from "../../manager/compilations.js";
import { ContractError } from "../../manager/contract/error.js";
import { envsUnder } from "../../manager/contract/format.js";
import { type Application, Core } from "../../manager/core.js";
import { planRelease } from "../../manager/export/release.js";
import { localPlatform } from "../../manager/local.js";
import type { ManagerOptions, SecretsOptions } from "../../manager/options.js";
import type { OpenPlatform } from "../../manager/platform.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { errorsIn, lintAll } from "../../manager/validate.js";
import { unlessBroken } from "../../runtime/reach.js";
import { LoadError } from "../../shared/errors.js";
import { sha256 } from "../../shared/hash.js";
import { remember } from "../../shared/memo.js";
import { decodeRelease, encodeRelease, type Release } from "../../stores/redis/release.js";
import { Breaches, contractsFor } from "../review/contract.js";
import { environmentsOf } from "../review/environments.js";
import { describeReported, type Reported } from "../review/report.js";

export interface Prepared extends Release {
  /** The environments that it was checked in. */
  readonly envs: readonly string[];
  /** The changes since another release that would fail code which works with that one. */
  breakingSince(earlier: SourceContent): Reported[];
}

function platformOf(tiers: readonly Tier[]): OpenPlatform {
  const platform = localPlatform();
  return (options, warn) => {
    const setup = platform(options, warn);
    return {
      ...setup,
      // A publisher need not have the servers' secrets.
      readSecret: (name) => unlessBroken(() => setup.readSecret(name)) ?? `<secret ${name}>`,
      sources: setup.sources.map((source) => ({
        name: source.name,
        load: (context) => source.load(context).filter(({ tier }) => tiers.includes(tier)),
      })),
    };
  };
}

function askFor(secrets: SecretsOptions, name: string): string | null | undefined {
  try {
    return secrets.get?.(name);
  } catch {
    return undefined;
  }
}

/** A manager like the application's, on the files alone. */
function coreOf(application: Application, tiers: readonly Tier[], more: ManagerOptions): Core {
  const { secrets } = application.options;
  const options = {
    ...application.options,
    ...more,
    ...(secrets && { secrets: { ...secrets, get: (name: string) => askFor(secrets, name) } }),
    sources: [],
    watch: false,
    autoExport: false,
  };
  const core = new Core(options, platformOf(tiers), () => ({}));
  core.registered = application.registered;
  core.validators = application.validators;
  return core;
}

function refuseErrors(core: Core, snapshot: LoadedSnapshot, envs: readonly string[]): void {
  const envsByMessage = new Map<string, Set<string>>();
  for (const env of envs) {
    for (const { error } of errorsIn(core, snapshot.aside(env)))
      remember(envsByMessage, error.message, () => new Set()).add(env);
  }
  if (envsByMessage.size === 0) return;
  const errors = [...envsByMessage].map(
    ([message, where]) => `\n\nIn ${[...where].join(" and ")}:\n${message}`,
  );
  throw new LoadError(`The prompts have errors, so nothing was published.${errors.join("")}`);
}

function refuseBreaches(snapshot: LoadedSnapshot, envs: readonly string[], files?: readonly string[]): void {
  const breaches = new Breaches("error");
  for (const contract of contractsFor(snapshot, files))
    breaches.addContract(contract, snapshot, envsUnder(contract, envs));
  const found = breaches
    .list()
    .map((one) => `\n\nIn ${one.environments.join(" and ")}:\n${describeReported(one)}`);
  if (found.length > 0)
    throw new ContractError(`The prompts break the contract, so nothing was published.${found.join("")}`);
}

/** Checks the files as a server would see them. Only their code outlives this, so that a big project fits in the heap. */
function checkFiles(
  core: Core,
  contracts?: readonly string[],
): { envs: string[]; compilations: Compilations } {
  const files = core.snapshot.readAll();
  const envs = environmentsOf(core, files);
  lintAll(core, files);
  refuseErrors(core, files, envs);
  refuseBreaches(files, envs, contracts);
  const hasFiles = files.load.documents.some(({ tier, kind }) => tier === "shared" && kind !== "skipped");
  if (hasFiles && envs.some((env) => files.aside(env).names().length > 0))
    return { envs, compilations: files.compilations };
  throw new LoadError(
    "There are no prompts to publish, and this release would remove all from the servers.",
    {
      remedy: "Run it in the project's folder, or name the prompts with --files.",
    },
  );
}

/** A line for each prompt in each environment, which tells whether it is the same elsewhere. */
function versionsIn(
  snapshot: LoadedSnapshot,
  envs: readonly string[],
  compiled: Compilations,
): Map<string, string> {
  snapshot.compilations.adopt(compiled);
  const versions = new Map<string, string>();
  for (const env of envs) {
    const environment = snapshot.aside(env);
    for (const name of environment.names())
      versions.set(name, sha256(`${versions.get(name)} ${env} ${versionOf(environment, name)}`));
  }
  return versions;
}

/**
 * Makes a release of the shared files, and checks it as a server would see it. This machine's local files and
 * environment variables play no part, since they could hide a fault that the servers would meet.
 */
export function prepareRelease(
  application: Application,
  options: ManagerOptions = {},
  contracts?: readonly string[],
): Prepared {
  const { envs, compilations } = checkFiles(coreOf(application, ["shared", "secret"], options), contracts);
  const shared = (): Core => coreOf(application, ["shared"], { ...options, onWarning: () => undefined });
  const plan = (files: LoadedSnapshot): [Release, Map<string, string>] => [
    encodeRelease(planRelease(files, "release")),
    versionsIn(files, envs, compilations),
  ];
  const [release, expected] = plan(shared().snapshot);
  const content = checkContent(decodeRelease(release, "release"), "release", compilations.options);
  const served = versionsIn(shared().build([{ name: "release", content }]), envs, compilations);
  const changed = [...new Set([...expected.keys(), ...served.keys()])].filter(
    (name) => expected.get(name) !== served.get(name),
  );
  if (changed.length > 0) {
    throw new LoadError(`A release would not give the same as the files for: ${changed.sort().join(", ")}.`, {
      remedy: "Nothing was published. Please report this as a fault in promptconf.",
    });
  }
  const breakingSince = (earlier: SourceContent): Reported[] => {
    // With no file at all, since today's schema modules would hide that release's schemas.
    const before = coreOf(application, [], { ...options, onWarning: () => undefined }).build([
      { name: "release", content: checkContent(earlier, "release", compilations.options) },
    ]);
    const core = shared();
    const after = core.snapshot;
    const breaches = new Breaches("warning");
    for (const snapshot of [before, after]) snapshot.compilations.adopt(compilations);
    for (const env of environmentsOf(core, before, after))
      breaches.addChange(before.aside(env), after.aside(env));
    return breaches.list();
  };
  return { ...release, envs, breakingSince };
}
