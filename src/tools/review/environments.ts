import type { Core } from "../../manager/core.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { envsNamedBy } from "../../runtime/validators/validator.js";
import { DEFAULT_SECTION, sectionsOf } from "../../shared/names.js";
import { didYouMean } from "../../shared/suggest.js";
import { createWarning, type PromptWarning } from "../../shared/warnings.js";

/** Nearly every application has these, under a name that starts so, though no file need name them. */
const USUAL = { dev: "development", prod: "production" };

/** The environments that files and validators name. */
export function envsNamedIn(core: Core, snapshot: LoadedSnapshot): string[] {
  return [
    ...snapshot.catalog.contents.sections,
    ...envsNamedBy([...snapshot.validators, ...core.validators]),
  ];
}

/** The environments that are named, the one in use, and the usual two. */
export function environmentsOf(core: Core, ...snapshots: LoadedSnapshot[]): string[] {
  const named = snapshots.flatMap((snapshot) => envsNamedIn(core, snapshot));
  const usual = Object.entries(USUAL).flatMap(([start, env]) =>
    named.some((section) => section.startsWith(start)) ? [] : env,
  );
  // `eu` in `production,eu` need not work by itself.
  const overlays = [DEFAULT_SECTION, ...core.baseEnv.split(",").slice(1)];
  return [...new Set([...named, ...usual, core.baseEnv])]
    .filter((env) => !overlays.includes(env) && snapshots.every((one) => one.unreadBy(env) === undefined))
    .sort();
}

/** A misspelt environment has the default section alone, which would look like a real result. */
export function warningsOfUnknown(
  core: Core,
  snapshot: LoadedSnapshot,
  envs: readonly string[],
): PromptWarning[] {
  const known = [...environmentsOf(core, snapshot), DEFAULT_SECTION].flatMap(sectionsOf);
  return [...new Set(envs.flatMap(sectionsOf))]
    .filter((section) => !known.includes(section))
    .map((section) =>
      createWarning("PROMPT_UNKNOWN_ENV", `No settings are written for the environment "${section}".`, {
        remedy: didYouMean(section, known, "") || undefined,
      }),
    );
}
