import type { Source } from "../load/documents.js";
import { ENV_PREFIX, FILTERS, LIMITS, SECRETS_ENV, VALIDATORS } from "../runtime/option-rules.js";
import { isStandardSchema, type SchemaDefinition } from "../runtime/schema/standard.js";
import type { Filter } from "../runtime/template/contract.js";
import type { PromptConfig, Tokenizer, Validator } from "../runtime/types.js";
import type { Location } from "../shared/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../shared/limits.js";
import { normalizeEnv } from "../shared/names.js";
import {
  BOOLEAN,
  checkOptions as checkAgainst,
  either,
  FUNCTION,
  isBoolean,
  isFunction,
  isString,
  isText,
  listOf,
  oneOrMore,
  type Rule,
  TABLE,
  type Test,
  tableOf,
} from "../shared/options.js";
import { TIME_ZONE } from "../shared/time-zone.js";
import { isTable, isUrl, type Table, withoutUndefined } from "../shared/values.js";
import type { PromptWarning } from "../shared/warnings.js";

/** Files, folders, globs or file URLs, in load order. */
export type SettingsFiles = string | URL | readonly (string | URL)[];

/** Where `{{ secrets.NAME }}` may look, besides `.secrets.*` files. */
export interface SecretsOptions {
  /** Asked first. It returns undefined for a secret that it does not have. */
  readonly get?: (name: string) => string | null | undefined;
  /** A folder with a file for each secret, such as `/run/secrets`. */
  readonly dir?: string | URL;
  /** The environment variables that templates may read, or `true` for all. Default: none. */
  readonly env?: boolean | readonly string[];
}

export interface ManagerOptions {
  /** Default: `SETTINGS_FILES_FOR_PROMPTS`, else package.json's `"promptconf"`, else `prompts/` and `prompts.toml`. */
  readonly settingsFiles?: SettingsFiles;
  /** The folder that relative paths start from. Default: the working directory. */
  readonly root?: string | URL;
  /** Globs for the files and folders that scans leave out, such as `"README.md"` or `"drafts/"`. */
  readonly ignore?: string | readonly string[];
  /** Default: `ENV_FOR_PROMPTS`, else `development`. */
  readonly env?: string;
  /** Config under every other layer. */
  readonly defaults?: PromptConfig;
  /** Variables for every prompt: a table, or a list of tables, files and `module.ts:export` references. */
  readonly variables?: object | string | readonly (object | string)[];
  /** Also offers nested variables by their bare name, where that is unique. Default: false. */
  readonly flattenVariables?: boolean;
  /** Schemas by name. */
  readonly schemas?: Readonly<Record<string, SchemaDefinition>>;
  readonly validators?: readonly Validator[];
  /** Counts tokens for the `maxTokens` rule. Default: an estimate. */
  readonly tokenizer?: Tokenizer;
  /** Template filters by name. */
  readonly filters?: Readonly<Record<string, Filter>>;
  /** Values and functions that every template sees, under all variables. */
  readonly globals?: Readonly<Record<string, unknown>>;
  /** The time zone of `today`, such as `"America/New_York"`. Default: UTC. */
  readonly timeZone?: string;
  /** `"empty"` prints nothing for a missing variable. Default: `"strict"`. */
  readonly undefined?: "strict" | "empty";
  /** Drops the line break after a `{% tag %}`. Default: false. */
  readonly trimBlocks?: boolean;
  /** Drops the indent before a `{% tag %}`. Default: false. */
  readonly lstripBlocks?: boolean;
  /** `false` takes all of a text file as its template. Default: true. */
  readonly frontMatter?: boolean;
  /** `false` names a prompt by its file name alone, without folders. Default: true. */
  readonly structureMode?: boolean;
  /** Keeps only scanned files whose name starts with this, and drops it from the name. */
  readonly filePrefix?: string;
  /** What our environment variables start with. `false` reads none. Default: `"PROMPTS"`. */
  readonly envPrefix?: string | false;
  /** Reads `.env`, or these files, under the real environment. Default: false. */
  readonly dotenv?: boolean | SettingsFiles;
  readonly secrets?: SecretsOptions;
  /** Parsers for more settings formats, by extension: `{ ".json5": parse }`. */
  readonly formats?: Readonly<Record<string, (text: string) => unknown>>;
  /** Remote sources, over the files and under local and secret ones. Await `ready()` before the first use. */
  readonly sources?: readonly Source[];
  /** Reloads when a file changes. Default: false. */
  readonly watch?: boolean;
  /** What `promptconf contract` wrote, or its path. A reload or release that this code could not call is refused. */
  readonly contract?: string | URL | object;
  /** For folders that less trusted people edit: no file names a path outside `root`, and no module is run. Default: false. */
  readonly confine?: boolean;
  /** Exports after each load, to this path or to `prompts.export.toml`. Default: false. */
  readonly autoExport?: boolean | string | URL;
  readonly limits?: Partial<Limits>;
  /** Is called with each warning once. Default: `process.emitWarning`. */
  readonly onWarning?: (warning: PromptWarning) => void;
  /** The codes of warnings not to give. A `promptconf-silence CODE` comment does that for one file. */
  readonly silence?: readonly string[];
  /** Dynaconf's switch. It changes nothing, since environments are always on. */
  readonly environments?: true;
}

const isPath: Test = (value) => isText(value) || (isUrl(value) && String(value).startsWith("file:"));

const isSource: Test = (value) => {
  const { name, load, poll = 0, timeout = 1, retries = 0, cache = "-" } = (value ?? {}) as Partial<Source>;
  const isCount = (count: unknown): boolean => typeof count === "number" && count >= 0 && count < 2 ** 31;
  return (
    isText(name) &&
    isFunction(load) &&
    [poll, timeout, retries].every(isCount) &&
    timeout > 0 &&
    isPath(cache)
  );
};

const SILENCE: Rule = [
  listOf((code) => isString(code) && String(code).startsWith("PROMPT_")),
  'a list of warning codes, such as ["PROMPT_UNMATCHED"]',
];

const OPTIONS: Record<keyof ManagerOptions, Rule> = {
  settingsFiles: [oneOrMore(isPath), "a path, glob or file URL, or a list of them"],
  root: [isPath, "a path or file URL"],
  ignore: [
    oneOrMore((glob) => isText(glob) && !/^!(?!\()/.test(String(glob))),
    'globs, with no "!" before them',
  ],
  env: [isText, "an environment's name"],
  defaults: TABLE,
  variables: [oneOrMore(either(isTable, isText)), "a plain object, or a list of objects, files and modules"],
  flattenVariables: BOOLEAN,
  schemas: [tableOf(either(isStandardSchema, isTable)), "an object of schemas by name"],
  validators: VALIDATORS,
  tokenizer: [isFunction, "a function from text to a count"],
  filters: FILTERS,
  globals: TABLE,
  timeZone: TIME_ZONE,
  undefined: [(value) => value === "strict" || value === "empty", '"strict" or "empty"'],
  trimBlocks: BOOLEAN,
  lstripBlocks: BOOLEAN,
  frontMatter: BOOLEAN,
  structureMode: BOOLEAN,
  filePrefix: [isString, "text"],
  envPrefix: ENV_PREFIX,
  dotenv: [either(isBoolean, oneOrMore(isPath)), "true, false or paths"],
  secrets: [isTable, "an object with get, dir or env"],
  formats: [tableOf(isFunction), "an object of parsers by extension"],
  sources: [
    listOf(isSource),
    "a list of sources, each with a name and a load method, and numbers for any poll, timeout and retries",
  ],
  watch: BOOLEAN,
  contract: [either(isPath, isTable), "the path of a contract, or the object"],
  confine: BOOLEAN,
  autoExport: [either(isBoolean, isPath), "true, false or a path"],
  limits: [isTable, "an object of limits"],
  onWarning: FUNCTION,
  silence: SILENCE,
  environments: [(value) => value === true, "true, since environments are always on"],
};

const SECRETS: Record<keyof SecretsOptions, Rule> = {
  get: [isFunction, "a function from a name to its secret"],
  dir: [isPath, "a path or file URL"],
  env: SECRETS_ENV,
};

/** Refuses an unknown option or a wrong value, and returns the options that are set. It reads no file. */
export function checkOptions(given: Table, locate?: (key: string) => Location | undefined): ManagerOptions {
  checkAgainst("the manager", given, OPTIONS, { locate });
  for (const [key, rules] of Object.entries({ secrets: SECRETS, limits: LIMITS }))
    checkAgainst("the manager", given[key] ?? {}, rules, { prefix: `${key}.`, locate: () => locate?.(key) });
  if (given.env !== undefined) normalizeEnv(given.env);
  return withoutUndefined(given);
}

export function limitsOf({ limits = {} }: ManagerOptions): Limits {
  return { ...DEFAULT_LIMITS, ...withoutUndefined(limits) };
}
