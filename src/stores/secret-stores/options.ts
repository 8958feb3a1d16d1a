import type { Source } from "../../load/documents.js";
import { isString, listOf, type Rule, TEXT, tableOf } from "../../shared/options.js";
import { isSegment, STORE_RULES } from "../options.js";

export interface SecretStoreOptions extends Pick<Source, "poll" | "retries" | "cache"> {
  /** The environments to read besides `default`. Using another is an error. Default: one set of secrets for all. */
  readonly environments?: string | readonly string[];
  /** Only names that start with this level, or with a text such as `"APP_"`, are read, and it is taken off. Default: none. */
  readonly prefix?: string;
  /** What parts the levels of a name. Default: `"--"`; for Google, `"__"`. */
  readonly delimiter?: string;
  /** Milliseconds for reading all secrets. Default: 15,000. */
  readonly timeout?: number;
}

/** For a store that has a secret for each value. */
export interface SecretListOptions extends SecretStoreOptions {
  /** The whole names of the secrets to read. Each must have a value. Default: all that the store lists. */
  readonly names?: readonly string[];
  /** Versions to stay on, by a secret's whole name. Default: the latest. */
  readonly versions?: Readonly<Record<string, string | number>>;
}

export const SECRET_STORE_RULES: Record<keyof SecretStoreOptions, Rule> = {
  ...STORE_RULES,
  environments: [STORE_RULES.environments[0], STORE_RULES.environments[1]],
  prefix: [isString, "text"],
  delimiter: TEXT,
};

export const SECRET_LIST_RULES: Record<keyof SecretListOptions, Rule> = {
  ...SECRET_STORE_RULES,
  names: [listOf(isSegment), 'a list of secrets\' names, such as ["CRM-TOKEN"]'],
  versions: [
    tableOf((version) => isSegment(Number.isInteger(version) ? String(version) : version)),
    'versions by the names of secrets, such as { "CRM-TOKEN": "3" }',
  ],
};

/** What follows the prefix and a delimiter after it. Undefined for a name that starts otherwise. */
export function afterPrefix(
  name: string,
  prefix: string,
  delimiter: string,
  fold = (text: string): string => text,
): string | undefined {
  if (!fold(name).startsWith(fold(prefix))) return undefined;
  const rest = name.slice(prefix.length);
  if (prefix && rest.startsWith(delimiter)) return rest.slice(delimiter.length) || undefined;
  // "shop" must not take in the secrets of "shopfront" or "shop-staging".
  return (!/[a-z\d]$/i.test(prefix) && rest) || undefined;
}
