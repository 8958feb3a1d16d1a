import { either, isFunction, listOf, type Rule } from "../../shared/options.js";
import { isHttpUrl, STORE_RULES, type StoreOptions, trimSlashes } from "../options.js";

export interface VaultSourceOptions extends StoreOptions {
  /** The server, such as `https://vault.example.com:8200`. There is no default. */
  readonly url: string | URL;
  /** A function is called before each read. Default: none, for a Vault Proxy that adds its own. */
  readonly token?: string | (() => string | PromiseLike<string>);
  /** Each environment is the secret `<mount>/<path>/<environment>`. */
  readonly path: string;
  /** Where the KV version 2 engine is mounted. Default: `"secret"`. */
  readonly mount?: string;
  /** The Vault namespace. Default: none. */
  readonly namespace?: string;
  /** The cluster's other addresses. A redirect to any address but these and `url` is refused. Default: none. */
  readonly nodes?: readonly (string | URL)[];
  /** Milliseconds for reading all environments. Default: 5,000. */
  readonly timeout?: number;
}

/** Whether text can be a header's value. `fetch` would quote one that cannot in its error. */
export function isHeaderText(value: unknown): value is string {
  return typeof value === "string" && /^[!-~]+$/.test(value.trim());
}

/** Vault answers a path with any other character with a bare 400. */
const PRINTABLE = /^[\p{L}\p{M}\p{N}\p{P}\p{S} ]+$/u;

/** A URL would drop a level such as `..`, and so name another secret. */
function isPath(value: unknown): boolean {
  if (typeof value !== "string" || !PRINTABLE.test(value)) return false;
  return trimSlashes(value)
    .split("/")
    .every((level) => !/^\.*$/.test(level));
}

export const VAULT_RULES: Record<keyof VaultSourceOptions, Rule> = {
  url: [
    isHttpUrl,
    'an http or https URL with no password or query, such as "https://vault.example.com:8200"',
    "required",
  ],
  token: [either(isFunction, isHeaderText), "a Vault token, or a function that gives one"],
  path: [isPath, 'a path below the mount, in printable characters, such as "helpdesk"', "required"],
  mount: [isPath, 'the path of a KV engine, in printable characters, such as "secret"'],
  namespace: [isHeaderText, 'a namespace, such as "admin/team"'],
  nodes: [listOf(isHttpUrl), "a list of http or https URLs"],
  ...STORE_RULES,
};
