import type { Tier } from "../../load/documents.js";
import { checkContent } from "../../load/remote.js";
import { changedPrompts } from "../../manager/compare.js";
import { type Application, Core } from "../../manager/core.js";
import { planRelease } from "../../manager/export/release.js";
import { localPlatform } from "../../manager/local.js";
import type { ManagerOptions, SecretsOptions } from "../../manager/options.js";
import type { Platform } from "../../manager/platform.js";
import type { Snapshot } from "../../manager/snapshot.js";
import { warnOfUnused } from "../../manager/unused.js";
import { faultsIn } from "../../manager/validate.js";
import { unlessBroken } from "../../runtime/reach.js";
import { LoadError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { decodeRelease, encodeRelease, type Release } from "../../stores/redis/release.js";

export interface Prepared extends Release {
  /** The environments that it was checked in. */
  readonly envs: readonly string[];
}

function platformOf(tiers: readonly Tier[]): Platform {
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

/** Every section by itself, except one that the chosen environment lays over another, as `eu` in `production,eu`. */
function envsOf({ baseEnv, snapshot }: Core): string[] {
  const overlays = [DEFAULT_SECTION, ...baseEnv.split(",").slice(1)];
  return [
    ...new Set([baseEnv, ...snapshot.sections().filter((section) => !overlays.includes(section))]),
  ].sort();
}

function refuseFaults(core: Core, snapshot: Snapshot, envs: readonly string[]): void {
  const envsByMessage = new Map<string, Set<string>>();
  for (const env of envs) {
    for (const { error } of faultsIn(core, snapshot, snapshot.edition(env)))
      remember(envsByMessage, error.message, () => new Set()).add(env);
  }
  if (envsByMessage.size === 0) return;
  const faults = [...envsByMessage].map(
    ([message, where]) => `\n\nIn ${[...where].join(" and ")}:\n${message}`,
  );
  throw new LoadError(`The prompts have errors, so nothing was published.${faults.join("")}`);
}

/**
 * Makes a release of the shared files, and checks it as a server would see it. This machine's local files and
 * environment variables play no part, since they could hide a fault that the servers would meet.
 */
export function prepareRelease(application: Application, options: ManagerOptions = {}): Prepared {
  const core = coreOf(application, ["shared", "secret"], options);
  const files = core.snapshot.readAll();
  const envs = envsOf(core);
  warnOfUnused(core, files);
  refuseFaults(core, files, envs);
  const hasFiles = files.reading.documents.some(({ tier, kind }) => tier === "shared" && kind !== "skipped");
  if (!hasFiles || envs.every((env) => files.edition(env).names().length === 0)) {
    throw new LoadError(
      "There are no prompts to publish, and this release would remove all from the servers.",
      {
        remedy: "Run it in the project's folder, or name the prompts with --files.",
      },
    );
  }

  const shared = coreOf(application, ["shared"], { ...options, onWarning: () => undefined });
  const release = encodeRelease(planRelease(shared.snapshot.library, "release"));
  const content = checkContent(decodeRelease(release, "release"), "release", shared);
  const changed = changedPrompts(envs, shared.snapshot, shared.build([{ name: "release", content }]));
  if (changed.length > 0) {
    throw new LoadError(`A release would not give the same as the files for: ${changed.join(", ")}.`, {
      remedy: "Nothing was published. Please report this as a fault in promptconf.",
    });
  }
  return { ...release, envs };
}
