import type { Source } from "../load/documents.js";
import { DEFAULT_SECTION, normalizeSection } from "../shared/names.js";
import { isString, isText, oneOrMore, type Rule, type Test } from "../shared/options.js";

/** What the sources with a path for each environment have in common. */
export interface StoreOptions extends Pick<Source, "poll" | "retries" | "cache"> {
  /** The environments to read besides `default`, spelt as their paths are. Using another is an error. */
  readonly environments: string | readonly string[];
}

/** A name that is one level of a path, in Parameter Store and in a URL alike. */
export function isSegment(value: unknown): boolean {
  return typeof value === "string" && /^(?!\.+$)[\w.-]+$/.test(value);
}

export function hasMethods(...names: string[]): Test {
  return (client) => names.every((name) => typeof Object(client)[name] === "function");
}

export function trimSlashes(path: string): string {
  return path.replace(/^\/|\/$/g, "");
}

/** An address with no password in it, since addresses are shown in errors. */
export function isHttpUrl(value: unknown): boolean {
  if (!(typeof value === "string" || value instanceof URL) || !URL.canParse(String(value))) return false;
  const { protocol, username, password, search, hash } = new URL(value);
  return /^https?:$/.test(protocol) && username + password + search + hash === "";
}

function namesIn(environments: StoreOptions["environments"]): string[] {
  return [environments].flat().flatMap((env) => env.split(",").map((name) => name.trim()));
}

function countFrom(least: number): Test {
  return (value) => typeof value === "number" && value >= least && value < 2 ** 31;
}

export const STORE_RULES: Readonly<Record<keyof StoreOptions | "timeout", Rule>> = {
  environments: [
    (value) => oneOrMore(isString)(value) && namesIn(value as string[]).every(isSegment),
    'the environments to read, such as ["production"]',
    "required",
  ],
  poll: [countFrom(0), "a number of milliseconds"],
  timeout: [countFrom(1), "a number of milliseconds, above 0"],
  retries: [countFrom(0), "a count"],
  cache: [
    (value) => (value instanceof URL ? value.protocol === "file:" : isText(value)),
    "a path or file URL",
  ],
};

/** Each section to read, `default` first, with its name in the store, where letter case counts. */
export function foldersOf(
  environments: StoreOptions["environments"] = [],
): [section: string, folder: string][] {
  const names = [DEFAULT_SECTION, ...namesIn(environments)];
  return [...new Map(names.map((name) => [normalizeSection(name), name]))];
}
