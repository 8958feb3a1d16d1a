import { TemplateText } from "../resolve/contribution.js";
import type { Environment } from "../runtime/environment.js";
import { unlessBroken } from "../runtime/reach.js";
import { withoutVaryingDefaults } from "../runtime/schema/varying-default.js";
import { diagnostics, LoadError, ValidationError } from "../shared/errors.js";
import { DEFAULT_SECTION, sectionsOf } from "../shared/names.js";
import { canonicalJson } from "../shared/values.js";
import type { Work } from "../shared/work.js";
import { carryOver, changedNames } from "./changes.js";
import type { Core } from "./core.js";
import type { LoadedSnapshot } from "./snapshot.js";
import { checking, type FoundError, raiseErrors } from "./validate.js";

/** The environments in use, with only one of those that differ in nothing but a name that no file has. */
export function envsToCompare(baseEnv: string, earlier: LoadedSnapshot, later: LoadedSnapshot): string[] {
  const defined = new Set([...earlier.catalog.contents.sections, ...later.catalog.contents.sections]);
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
function identitiesOf({ part, error }: FoundError): string[] {
  const issues =
    error instanceof ValidationError
      ? error.details.map(({ validator, issue }) => `${validator} ${issue}`)
      : [diagnostics.get(error)?.problem ?? error.code];
  return issues.map((issue) => `${part} ${issue}`);
}

/** A prompt with one error may still render, as when it is in a branch that is never taken. So a second one is new. */
export function newErrors(earlier: readonly FoundError[], later: readonly FoundError[]): FoundError[] {
  const known = new Set(earlier.flatMap(identitiesOf));
  return later.filter((one) => !identitiesOf(one).every((identity) => known.has(identity)));
}

/**
 * Throws if the later snapshot has an error that the earlier one does not. It looks only at the prompts that a change
 * has touched, and hands the rest on. Gives those that were added, removed or have another version.
 */
export function* comparing(core: Core, earlier: LoadedSnapshot, later: LoadedSnapshot): Work<string[]> {
  const changed = yield* changedNames(earlier, later);
  const errors: FoundError[] = [];
  const touched = new Map<string, string[]>();
  for (;;) {
    // An environment may come into use during a pause.
    const env = envsToCompare(core.baseEnv, earlier, later).find((one) => !touched.has(one));
    if (env === undefined) break;
    const [before, after] = [earlier.environment(env), later.environment(env)];
    const only = { prompts: yield* carryOver(before, after, changed), changed };
    const found = yield* checking(core, after, only);
    if (found.length > 0) errors.push(...newErrors(yield* checking(core, before, only), found));
    touched.set(env, only.prompts);
  }
  raiseErrors(errors);
  const names = new Set<string>();
  for (const [env, prompts] of core.events.has("change") ? touched : []) {
    for (const name of prompts) {
      if (versionOf(earlier.environment(env), name) !== versionOf(later.environment(env), name))
        names.add(name);
      yield;
    }
  }
  return [...names].sort();
}

/** The files that values come from, those that others name included. */
function filesInUse(snapshot: LoadedSnapshot): string[] {
  const named = snapshot.catalog.contents.all.flatMap(({ source, values: { template } }) =>
    template instanceof TemplateText ? [source, template.source.locate(1).file] : [source],
  );
  return [
    ...named,
    ...snapshot.load.documents.map((one) => (one.kind === "variable" ? one.at.file : one.source)),
  ];
}

/** Saving a file empties it first, and a folder is empty while it is being made again. */
export function refuseNewlyEmpty(earlier: LoadedSnapshot, later: LoadedSnapshot): void {
  const known = new Set(earlier.load.setup.emptyFiles());
  const emptied = later.load.setup.emptyFiles().filter((path) => !known.has(path));
  if (emptied.length === 0) return;
  // Under a release, the folder of prompts may come and go.
  const isReplaced = later.load.remote.some(({ content }) => content.replacesFiles);
  const inUse = new Set(isReplaced ? [earlier, later].flatMap(filesInUse) : emptied);
  const file = emptied.find((path) => inUse.has(path));
  if (file === undefined) return;
  throw new LoadError("This is empty or gone, so it seems to be in the middle of being written.", {
    at: { file },
    remedy: "Finish writing it. If it is meant to be empty, put a comment in it, or call reload().",
  });
}

/** A schema that is defined here wins over a release's, so a published change to it would be lost without a word. */
export function warnOfHiddenSchemas({ load, schemas }: LoadedSnapshot): void {
  for (const { name: source, content } of load.remote) {
    for (const [name, published] of Object.entries(content.schemas ?? {})) {
      const used = unlessBroken(() => schemas.find(name)?.stable);
      if (used === undefined || canonicalJson(used) === canonicalJson(withoutVaryingDefaults(published)))
        continue;
      load.warn(
        "PROMPT_IGNORED",
        `${source}: Its schema "${name}" differs from the one here, which is used.`,
        {
          remedy: "Deploy the same schema here, or remove it here to follow the source.",
        },
      );
    }
  }
}

/** The revisions of a prompt and its variants, which of them is used, and its split. */
export function versionOf(environment: Environment, name: string): string | undefined {
  if (!environment.has(name)) return undefined;
  const { variant, variants = [], split } = unlessBroken(() => environment.prompt(name).resolved) ?? {};
  // With none selected, the prompt is its own default, and the checks have worked that out already.
  const revisions = [undefined, variant && DEFAULT_SECTION, ...variants].map((one) =>
    unlessBroken(() => environment.prompt(name, one).revision),
  );
  return JSON.stringify([revisions, variant, variants, split]);
}
