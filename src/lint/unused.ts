import type { Catalog } from "../resolve/catalog.js";
import type { Contribution } from "../resolve/contribution.js";
import type { Hooks } from "../runtime/hooks.js";
import { nameMatcher } from "../runtime/name-pattern.js";
import type { Validator } from "../runtime/types.js";
import { envsNamedBy, unmatchedNames } from "../runtime/validator.js";
import type { Location } from "../shared/errors.js";
import { USUAL_SECTIONS } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, keyId, namespacesAround, normalizeSegment, sectionsOf } from "../shared/names.js";
import { didYouMean, misspelt, misspeltOrShortened } from "../shared/suggest.js";
import { isTable, type Table } from "../shared/values.js";

/** What code has given a manager. */
export interface Usage {
  readonly baseEnv: string;
  readonly validators: readonly Validator[];
  readonly hooks: Hooks;
}

/** Each search for a near name reads all names, so a flood of mistakes gets only this many. */
const MOST_SEARCHES = 50;

function warnOfMixins(catalog: Catalog, contributions: readonly Contribution[]): void {
  const parents = [...catalog.parentsAmong(contributions)];
  const used = new Set(parents.flatMap((parent) => [parent, ...namespacesAround(parent)]));
  const unused = catalog.mixins().filter(({ placement }) => !used.has(placement.target));
  for (const [index, { settings, path, placement }] of unused.entries()) {
    const problem = `[${path.join(".")}] is no prompt, and nothing extends it, so it is not used.`;
    catalog.context.warn("PROMPT_UNMATCHED", problem, {
      at: settings.locate(path),
      remedy: didYouMean(
        placement.target,
        index < MOST_SEARCHES ? catalog.names.prompts : [],
        'If it is config for many prompts, put it under "defaults". If it is for a class, register that before the prompts are first used.',
      ),
    });
  }
}

function variantsChosenIn({ variant, split }: Table): string[] {
  return [variant, ...Object.keys(isTable(split) ? split : {})].filter((one) => typeof one === "string");
}

function warnOfVariants({ context, environment }: Catalog, contributions: readonly Contribution[]): void {
  const variants = new Set([DEFAULT_SECTION, ...contributions.flatMap(({ variant }) => variant ?? [])]);
  const check = (variant: string, locate: () => Location): void => {
    if (variants.has(normalizeSegment(variant))) return;
    context.warn("PROMPT_UNMATCHED", `No prompt has the variant "${variant}".`, {
      at: locate(),
      remedy: didYouMean(variant, variants, 'Define it under a prompt\'s "variants".'),
    });
  };
  for (const { layer, values, locate } of contributions) {
    if (layer !== "defaults" && layer !== "overrides") continue;
    for (const variant of variantsChosenIn(values))
      check(variant, () => locate(variant === values.variant ? "variant" : "split"));
  }
  for (const { kind, path, document } of environment) {
    if (kind === "overrides" && keyId(path.join()) === "variant" && !document.value.startsWith("@"))
      check(document.value, () => document.at);
  }
}

/** An environment's table for a misspelt variant would make a new one, and leave the real one as it was. */
function warnOfNearVariants({ context }: Catalog, contributions: readonly Contribution[]): void {
  const chosen = new Set(
    contributions.flatMap(({ values }) => variantsChosenIn(values)).map(normalizeSegment),
  );
  const usual = new Map<string, Set<string>>();
  for (const { target, section, variant } of contributions)
    if (variant !== undefined && section === DEFAULT_SECTION)
      remember(usual, target, () => new Set()).add(variant);
  for (const { target, section, variant, locate } of contributions) {
    const known = usual.get(target);
    if (variant === undefined || !known || known.has(variant) || chosen.has(variant)) continue;
    // `b` beside `a`, `v2` beside `v1` and `cot_long` beside `cot` are meant.
    const alike = misspelt(variant, known).filter((other) => Math.abs(other.length - variant.length) < 2);
    const remedy = didYouMean(variant, alike, "");
    const problem = `"${target}" has the variant "${variant}" only in ${section}.`;
    if (remedy !== "") context.warn("PROMPT_UNMATCHED", problem, { at: locate(""), remedy });
  }
}

/** `prod` in front matter or a validator, beside `production`, would never apply. */
function warnOfNearEnvs(
  { sections, context }: Catalog,
  usage: Usage,
  contributions: readonly Contribution[],
): void {
  const inUse = new Set([...sections, ...sectionsOf(usage.baseEnv)]);
  const written = new Map(contributions.map((contribution) => [contribution.section, contribution]));
  const usual = [...USUAL_SECTIONS].filter(
    (name) => name !== DEFAULT_SECTION && (inUse.has(name) || written.has(name)),
  );
  const named = envsNamedBy(usage.validators);
  for (const env of new Set([...written.keys(), ...named])) {
    if (inUse.has(env) || USUAL_SECTIONS.has(env)) continue;
    const alike = usual.filter((name) => !env.startsWith(name) && name.startsWith(env.slice(0, 3)));
    const remedy = didYouMean(env, misspeltOrShortened(env, alike), "");
    if (remedy === "") continue;
    const at = written.get(env)?.locate("");
    const problem = `${at ? "This" : "A validator"} is for the environment "${env}", which no settings file has.`;
    context.warn("PROMPT_UNKNOWN_ENV", problem, { at, remedy });
  }
}

/** Warns of typos that only show once all front matter has been read. */
export function lintProject(catalog: Catalog, usage: Usage): void {
  const { names, context } = catalog;
  const contributions = catalog.contents.all;
  warnOfMixins(catalog, contributions);
  warnOfVariants(catalog, contributions);
  warnOfNearVariants(catalog, contributions);
  warnOfNearEnvs(catalog, usage, contributions);
  const prompts = [...names.prompts];
  const tell = (what: string, name: string): void =>
    context.warn("PROMPT_UNMATCHED", `${what} is for "${name}", which matches no prompt.`, {
      remedy: didYouMean(name, prompts, 'For a whole namespace, write "name.*".'),
    });
  for (const name of unmatchedNames(usage.validators, prompts)) tell("A validator", name);
  for (const hook of Object.values(usage.hooks.lists).flat())
    for (const name of hook.names) if (!prompts.some(nameMatcher(name))) tell(`The hook ${hook.label}`, name);
}
