import type { ManagerOptions, SecretsOptions } from "../manager/options.js";
import type { AfterRenderHook, BeforeRenderHook } from "../runtime/types.js";
import { ConfigValueError } from "../shared/errors.js";
import { keyId } from "../shared/names.js";
import { ANYTHING, checkOptions, type OptionRules } from "../shared/options.js";
import { isTable, ownValue, type Table, withoutUndefined } from "../shared/values.js";
import type { BuiltSchema } from "./built-schema.js";
import { missingFilters, refuseLateFilters } from "./checks.js";
import type { Bundle, Content } from "./format.js";
import { libraries } from "./libraries.js";

const SHARED = [
  "env",
  "defaults",
  "variables",
  "schemas",
  "validators",
  "tokenizer",
  "filters",
  "globals",
  "timeZone",
  "envPrefix",
  "limits",
  "onWarning",
] as const;

const RULES: OptionRules = {
  ...Object.fromEntries([...SHARED, "secrets"].map((key) => [key, ANYTHING])),
  env: [
    (value) => typeof value !== "object",
    `an environment's name. Give the platform's variables as "processEnv"`,
  ],
  processEnv: [(value) => typeof value === "object" && value !== null, "an object of variables by name"],
  hooks: [isTable, "a plain object, such as { beforeRender: (node, vars) => … }"],
};

type OneOrMore<T> = T | readonly T[];

/** What `createPrompts` takes. Tables are laid over those of the build, key by key. */
export interface BundleOptions extends Pick<ManagerOptions, (typeof SHARED)[number]> {
  readonly secrets?: Omit<SecretsOptions, "dir">;
  /** The platform's environment variables, such as a Worker's `env`. Default: `process.env`, where there is one. */
  readonly processEnv?: object;
  /** Hooks for every prompt, as `addHook` takes them. */
  readonly hooks?: {
    readonly beforeRender?: OneOrMore<BeforeRenderHook>;
    readonly afterRender?: OneOrMore<AfterRenderHook>;
    readonly afterLoad?: OneOrMore<() => void>;
  };
}

/** Refuses what only a bundle must. The manager checks the values of the options that it shares. */
export function checkBundleOptions(given: unknown, { builtinFilters }: Bundle): BundleOptions {
  // An option of the build does no harm while it is undefined.
  checkOptions("createPrompts()", isTable(given) ? withoutUndefined(given) : given, RULES, {
    hint: "Those for files and templates belong to the build.",
  });
  const { secrets, filters } = given as Table;
  if (isTable(secrets) && secrets.dir !== undefined)
    throw new ConfigValueError('A bundle reads no files, so it has no option "secrets.dir".', {
      remedy: "Use secrets.get or secrets.env.",
    });
  refuseLateFilters(builtinFilters, filters);
  return given as BundleOptions;
}

/** The options of the build, with those of this process over them. */
export function mergeOptions(bundle: Bundle, content: Content, given: ManagerOptions): ManagerOptions {
  const built = content.options;
  const merged = (key: "globals" | "schemas" | "limits" | "secrets"): Table => ({
    ...built[key],
    ...withoutUndefined(given[key] ?? {}),
  });
  for (const [name, schema] of Object.entries(given.schemas ?? {})) {
    const json = (ownValue(content.schemas, name) as BuiltSchema | undefined)?.json;
    if (json) libraries.converted.set(schema, json);
  }
  const defaults = withoutUndefined(given.defaults ?? {});
  const givenKeys = Object.keys(defaults).map(keyId);
  const kept = Object.entries(built.defaults ?? {}).filter(([key]) => !givenKeys.includes(keyId(key)));
  return {
    ...built,
    ...given,
    ...Object.fromEntries(
      (["globals", "schemas", "limits", "secrets"] as const).map((key) => [key, merged(key)]),
    ),
    filters: { ...missingFilters(bundle.ownFilters), ...given.filters },
    ...(built.defaults && given.defaults && { defaults: { ...Object.fromEntries(kept), ...defaults } }),
    ...(built.variables && given.variables && { variables: [built.variables, given.variables].flat() }),
  };
}
