import { allContributions, TemplateText } from "../resolve/contribution.js";
import { unlessBroken } from "../runtime/reach.js";
import { LoadError, problems, ValidationError } from "../shared/errors.js";
import { DEFAULT_SECTION, sectionsOf } from "../shared/names.js";
import { canonicalJson } from "../shared/values.js";
import type { Core } from "./core.js";
import type { Edition } from "./edition.js";
import type { Snapshot } from "./snapshot.js";
import { type Fault, faultsIn, raiseFaults } from "./validate.js";

/** The environments in use, with only one of those that differ in nothing but a name that no file has. */
export function envsToCompare(baseEnv: string, earlier: Snapshot, later: Snapshot): string[] {
  const defined = new Set([...earlier.sections(), ...later.sections()]);
  const byEffect = new Map<string, string>();
  for (const env of [baseEnv, ...earlier.envs()].filter((one) => earlier.unreadBy(one) === undefined)) {
    const effect = sectionsOf(env)
      .filter((section) => defined.has(section))
      .join();
    if (!byEffect.has(effect)) byEffect.set(effect, env);
  }
  return [...byEffect.values()];
}

/** What is wrong, without its place, since lines move and each release has another name. */
function identitiesOf({ part, error }: Fault): string[] {
  const issues =
    error instanceof ValidationError
      ? error.details.map(({ validator, issue }) => `${validator} ${issue}`)
      : [problems.get(error)?.problem ?? error.code];
  return issues.map((issue) => `${part} ${issue}`);
}

/** A prompt with one fault may still render, as when it is in a branch that is never taken. So a second one is new. */
export function newFaults(earlier: readonly Fault[], later: readonly Fault[]): Fault[] {
  const known = new Set(earlier.flatMap(identitiesOf));
  return later.filter((fault) => !identitiesOf(fault).every((identity) => known.has(identity)));
}

/** Throws if the later snapshot has an error that the earlier one does not. */
export function refuseNewFaults(
  core: Core,
  envs: readonly string[],
  earlier: Snapshot,
  later: Snapshot,
): void {
  const faults = envs.flatMap((env) => {
    const found = faultsIn(core, later, later.edition(env));
    return found.length === 0 ? [] : newFaults(faultsIn(core, earlier, earlier.edition(env)), found);
  });
  raiseFaults(faults);
}

/** The files that values come from, those that others name included. */
function filesInUse(snapshot: Snapshot): string[] {
  const named = allContributions(snapshot.entries(), () => undefined).flatMap(
    ({ source, values: { template } }) =>
      template instanceof TemplateText ? [source, template.source.locate(1).file] : [source],
  );
  return [
    ...named,
    ...snapshot.reading.documents.map((one) => (one.kind === "variable" ? one.at.file : one.source)),
  ];
}

/** Saving a file empties it first, and a folder is empty while it is being made again. */
export function refuseNewlyEmpty(earlier: Snapshot, later: Snapshot): void {
  const known = new Set(earlier.setup.emptyFiles());
  const emptied = later.setup.emptyFiles().filter((path) => !known.has(path));
  if (emptied.length === 0) return;
  // Under a release, the folder of prompts may come and go.
  const isReplaced = later.reading.remote.some(({ content }) => content.replacesFiles);
  const inUse = new Set(isReplaced ? [earlier, later].flatMap(filesInUse) : emptied);
  const file = emptied.find((path) => inUse.has(path));
  if (file === undefined) return;
  throw new LoadError("This is empty or gone, so it seems to be in the middle of being written.", {
    at: { file },
    remedy: "Finish writing it. If it is meant to be empty, put a comment in it, or call reload().",
  });
}

/** A schema that is defined here wins over a release's, so a published change to it would be lost without a word. */
export function warnOfHiddenSchemas({ reading, library }: Snapshot): void {
  for (const { name: source, content } of reading.remote) {
    for (const [name, published] of Object.entries(content.schemas ?? {})) {
      const used = unlessBroken(() => library.schemas.find(name)?.jsonSchema);
      if (used === undefined || canonicalJson(used) === canonicalJson(published)) continue;
      reading.warn(
        "PROMPT_IGNORED",
        `${source}: Its schema "${name}" differs from the one here, which is used.`,
        {
          remedy: "Deploy the same schema here, or remove it here to follow the source.",
        },
      );
    }
  }
}

/** The fingerprints of a prompt and its variants, and which of them is used. */
function versionOf(edition: Edition, name: string): string | undefined {
  if (!edition.has(name)) return undefined;
  const { variant, variants = [] } = unlessBroken(() => edition.prepare(name).resolved) ?? {};
  // With none selected, the prompt is its own default, and the checks have worked that out already.
  const fingerprints = [undefined, variant && DEFAULT_SECTION, ...variants].map((one) =>
    unlessBroken(() => edition.prepare(name, one).fingerprint),
  );
  return JSON.stringify(fingerprints);
}

/** The prompts that were added or removed, or whose fingerprint changed. */
export function changedPrompts(envs: readonly string[], earlier: Snapshot, later: Snapshot): string[] {
  const changed = envs.flatMap((env) => {
    const [before, after] = [earlier.edition(env), later.edition(env)];
    const names = new Set([...before.names(), ...after.names()]);
    return [...names].filter((name) => versionOf(before, name) !== versionOf(after, name));
  });
  return [...new Set(changed)].sort();
}
