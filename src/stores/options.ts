import type { Source } from "../load/documents.js";
import { ConfigValueError } from "../shared/errors.js";
import { DEFAULT_SECTION, normalizeSection } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { isTable, kindOf, ownValue } from "../shared/values.js";

/** What the sources with a path for each environment have in common. */
export interface StoreOptions extends Pick<Source, "poll" | "retries" | "cache"> {
  /** The environments to read besides `default`, spelt as their paths are. Using another is an error. */
  readonly environments: string | readonly string[];
}

export interface Rule {
  readonly expected: string;
  readonly isRequired?: boolean;
  fits(value: unknown): boolean;
}

/** A name that is one level of a path, in Parameter Store and in a URL alike. */
export function isSegment(value: unknown): boolean {
  return typeof value === "string" && /^(?!\.+$)[\w.-]+$/.test(value);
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

function countFrom(least: number, expected: string): Rule {
  return { expected, fits: (value) => typeof value === "number" && value >= least && value < 2 ** 31 };
}

export const STORE_RULES: Readonly<Record<keyof StoreOptions | "timeout", Rule>> = {
  environments: {
    expected: 'the environments to read, such as ["production"]',
    isRequired: true,
    fits: (value) =>
      [value].flat().every((env) => typeof env === "string") && namesIn(value as string[]).every(isSegment),
  },
  poll: countFrom(0, "a number of milliseconds"),
  timeout: countFrom(1, "a number of milliseconds, above 0"),
  retries: countFrom(0, "a count"),
  cache: {
    expected: "a path or file URL",
    fits: (value) =>
      value instanceof URL ? value.protocol === "file:" : typeof value === "string" && !!value,
  },
};

/** Refuses an unknown, missing or wrong option. It never shows a value, which may be a credential. */
export function checkStoreOptions(
  maker: string,
  given: unknown,
  rules: Readonly<Record<string, Rule>>,
): void {
  const known = Object.keys(rules);
  const listed = `The options are: ${known.join(", ")}.`;
  if (!isTable(given))
    throw new ConfigValueError(`${maker}() takes options, but was given ${kindOf(given)}.`, {
      remedy: listed,
    });
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new ConfigValueError(`${maker}() has no option "${unknown}".`, {
      remedy: didYouMean(unknown, known, listed),
    });
  }
  for (const [key, { expected, isRequired, fits }] of Object.entries(rules)) {
    const value = ownValue(given, key);
    if (value === undefined ? !isRequired : fits(value)) continue;
    const problem = value === undefined ? "is missing" : `cannot be this value (${kindOf(value)})`;
    throw new ConfigValueError(`The option "${key}" of ${maker}() ${problem}.`, {
      remedy: `It must be ${expected}.`,
    });
  }
}

/** Each section to read, `default` first, with its name in the store, where letter case counts. */
export function foldersBySection({ environments }: StoreOptions): Map<string, string> {
  const names = [DEFAULT_SECTION, ...namesIn(environments)];
  return new Map(names.map((name) => [normalizeSection(name), name]));
}

/** Reads all sections at once. It fails as the first of them did, so that an outage reads the same at each try. */
export async function readEach<T>(
  folders: ReadonlyMap<string, string>,
  read: (folder: string, section: string) => Promise<T>,
): Promise<T[]> {
  const results = await Promise.allSettled([...folders].map(([section, folder]) => read(folder, section)));
  return results.map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}
