import { missingFilters } from "../bundle/checks.js";
import { placeInTemplate } from "../bundle/places.js";
import { precompiled } from "../bundle/templates.js";
import type { Variables } from "../bundle/variables.js";
import type { Warning } from "../lint/rule.js";
import { passesOver, unchosenEnvWarning } from "../lint/rules/unchosen-env.js";
import { Environment, keptEnvironment } from "../runtime/environment.js";
import type { ResolvedPrompt, ResolvedTemplate, SharedVariables } from "../runtime/resolved.js";
import type { Owner, Places, Snapshot } from "../runtime/snapshot.js";
import type { CompiledTemplate, CompileOptions, TemplateSource } from "../runtime/template/contract.js";
import { renderTemplate } from "../runtime/template/render.js";
import { unknownVariant } from "../runtime/variants.js";
import { ConfigValueError, type Location } from "../shared/errors.js";
import { DEFAULT_LIMITS } from "../shared/limits.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { DEFAULT_SECTION, Names, namespacesAround, normalizeSegment, sectionsOf } from "../shared/names.js";
import { didYouMean, misspeltOrShortened } from "../shared/suggest.js";
import { frozenCopy, ownValue, type Table, withoutUndefined } from "../shared/values.js";
import { createWarning, emitWarning } from "../shared/warnings.js";
import type {
  LeanBundle,
  LeanContent,
  StoredChain,
  StoredEnvironment,
  StoredPlace,
  StoredPrompt,
  StoredVariants,
} from "./format.js";
import type { LeanOptions } from "./options.js";
import { lacksSchemas, NO_SCHEMAS } from "./schemas.js";
import { supportOf } from "./support.js";

type Resolved = ResolvedPrompt & { readonly stored: StoredPrompt };

function placeAt(
  [file, first, step = 0]: StoredPlace,
  text: string,
  line: number,
  column?: number,
): Location {
  return first === undefined
    ? { file }
    : placeInTemplate(file, first + (line - 1) * step, text, line, column);
}

/** The one snapshot of a lean bundle, whose prompts were resolved when it was built. */
export function leanSnapshot(
  bundle: LeanBundle,
  content: LeanContent,
  given: LeanOptions,
  variables: Variables,
  owner: Owner,
  /** Given only if nothing chose the environment. */
  nodeEnv: string | undefined,
): Snapshot {
  const { options, environments, templates } = content;
  const base = environments[DEFAULT_SECTION] as StoredEnvironment;
  const sections = new Set(Object.keys(environments).filter((env) => !env.includes(",")));
  const names = new Names();
  for (const { prompts } of Object.values(environments))
    for (const name of Object.keys(prompts)) names.add(name);
  const secrets = { ...options.secrets, ...withoutUndefined(given.secrets ?? {}) };
  const support = supportOf(bundle.support);
  const compiler = precompiled(templates, bundle.helpers);
  const compiled = new WeakMap<TemplateSource, CompiledTemplate>();
  const inUse = new BoundedMap<string, Environment>(256);
  const shared = new Map<number, SharedVariables>();
  const tableAt = (index?: number): Table =>
    index === undefined ? {} : (content.tables[index] as () => Table)();

  function storedFor(env: string): StoredEnvironment {
    const layers = sectionsOf(env)
      .slice(1)
      .filter((section) => sections.has(section));
    const stored = ownValue(environments, layers.join() || DEFAULT_SECTION);
    if (stored) return stored as StoredEnvironment;
    throw new ConfigValueError(`This lean bundle was not built for the layers "${layers}".`, {
      remedy: `Build it with --env ${layers}, or without --lean.`,
    });
  }

  function warn({ code, problem, remedy }: Warning): void {
    if (!options.silence?.includes(code))
      (given.onWarning ?? emitWarning)(createWarning(code, problem, { remedy }));
  }

  function createEnvironment(env: string): Environment {
    const layers = sectionsOf(env);
    if (nodeEnv && sections.has(nodeEnv) && passesOver(nodeEnv, layers)) warn(unchosenEnvWarning(nodeEnv));
    for (const section of layers.filter((one) => !sections.has(one))) {
      const remedy = didYouMean(section, misspeltOrShortened(section, [...sections].slice(1)), "");
      const problem = `No settings are written for the environment "${section}".`;
      if (remedy) warn({ code: "PROMPT_UNKNOWN_ENV", problem, remedy });
    }
    return new Environment(snapshot, env);
  }

  const variantsOf = (name: string, env: string): StoredVariants | undefined =>
    content.prompts[(ownValue(storedFor(env).prompts, name) ?? ownValue(base.prompts, name)) as number];

  const templateOf = ({ text, parent, ...rest }: StoredChain): ResolvedTemplate => ({
    ...rest,
    text: templates[text]?.[0] as string,
    parent: parent && templateOf(parent),
  });

  function resolve(name: string, env: string, chosen = ""): Resolved {
    const all = (variantsOf(name, env) as StoredVariants)();
    const selected = all[""] as StoredPrompt;
    const variant = normalizeSegment(chosen);
    const stored =
      (ownValue(all, variant) as StoredPrompt) ??
      (variant === (selected.variant ?? DEFAULT_SECTION) && selected);
    if (!stored) throw unknownVariant(name, chosen, selected.variants ?? []);
    return {
      name,
      variants: [],
      config: {},
      ...stored,
      meta: frozenCopy(stored.meta ?? {}) as Table,
      variables: tableAt(stored.variables),
      template: stored.template && templateOf(stored.template),
      stored,
    };
  }

  const placesOf = ({ stored }: Resolved): Places => ({
    template(level, line, column) {
      let chain = stored.template as StoredChain;
      for (let above = 0; above < level; above++) chain = chain.parent as StoredChain;
      return placeAt(chain.at, templates[chain.text]?.[0] as string, line, column);
    },
    formula: ({ text }, line, column) => placeAt(stored.formulas?.[text] as StoredPlace, text, line, column),
    key: () => stored.template && { file: stored.template.at[0] },
  });

  const snapshot: Snapshot = {
    owner,
    names,
    blocks: new Set(),
    sections,
    support,
    schemas:
      bundle.schemas?.named(content.schemas, given.schemas ?? {}) ??
      (Object.keys(given.schemas ?? {}).length > 0 ? lacksSchemas() : NO_SCHEMAS),
    limits: { ...DEFAULT_LIMITS, ...options.limits, ...withoutUndefined(given.limits ?? {}) },
    filters: { ...missingFilters(bundle.ownFilters), ...given.filters },
    globals: { ...options.globals, ...withoutUndefined(given.globals ?? {}) },
    options,
    timeZone: given.timeZone ?? options.timeZone,
    tokenizer: given.tokenizer,
    validators: [...(given.validators ?? [])],
    secretValues: [],
    render: renderTemplate,
    environment: (env) => keptEnvironment(inUse, env, createEnvironment),
    has: (name, env) => Boolean(variantsOf(name, env)),
    resolve,
    placesOf,
    sharedVariables(namespace, env) {
      const scopes = storedFor(env).shared;
      const scope =
        [...namespacesAround(namespace), namespace].findLast((one) => Object.hasOwn(scopes, one)) ?? "";
      return remember(shared, scopes[scope] as number, (index) => ({ values: tableAt(index) }));
    },
    compile: (source, isRaw) =>
      remember(compiled, source, () =>
        isRaw
          ? compiler.compileRaw(source)
          : compiler.compileTemplate(source, { undefined: options.undefined ?? "strict" } as CompileOptions),
      ),
    nameOfPath: (path) => support.nameOfPath(path, options),
    readSecret: (name) => support.readSecret(name, given.secrets, secrets.env, variables),
  };
  return snapshot;
}
