import type { Source, SourceDocument } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { compareText } from "../../shared/values.js";
import { foldersOf } from "../options.js";
import { callSdk, type Service } from "../sdk.js";
import { pathOfSecret, secretSettings } from "../secrets.js";
import { documentsFrom, isNamedSecret, pathId, type Setting } from "../settings.js";
import { allInOrder, type Reading, storeSource } from "../source.js";
import { afterPrefix, type SecretListOptions } from "./options.js";

const CALLS_AT_ONCE = 8;

/** A secret's text, or why it has none, in words that follow its name. */
export type SecretValue = string | { readonly lack: string };

export const NOT_FOUND: SecretValue = { lack: "is not there, or lacks that version" };
/** What an error calls the listing. */
export const THE_LIST = "The list of secrets";

/** A store that has a secret for each value. */
export interface SecretList extends Service {
  readonly name: string;
  readonly delimiter: string;
  /** The one spelling of the names that the store takes for the same. */
  fold(name: string): string;
  /** The paths under which a secret is served. */
  spellings(path: readonly string[]): (readonly string[])[];
  list(reading: Reading): Promise<string[]>;
  /** One call of the SDK. */
  read(name: string, version: string | undefined, reading: Reading): Promise<SecretValue>;
}

/** `source` is the secret's whole name. */
type Place = Pick<Setting, "source" | "section" | "path">;
type Secret = Place & { readonly value: SecretValue };

/** Reads the secrets named `[prefix][environment--]level--level`, and no others. */
export function secretListSource(store: SecretList, options: SecretListOptions): Source {
  const { environments, names, prefix = "", delimiter = store.delimiter } = options;
  const { fold } = store;
  const name = prefix ? `${store.name} (${prefix})` : store.name;
  const folders = foldersOf(environments);
  const pinned = Object.entries(options.versions ?? {});
  const versions = new Map(pinned.map(([source, version]) => [fold(source), String(version)]));
  const required = [...(names ?? []), ...pinned.map(([source]) => source)];
  let served = new Set<string>();

  function placeOf(source: string): Place | undefined {
    const rest = afterPrefix(source, prefix, delimiter, fold);
    for (const [section, folder] of folders) {
      const key = rest && environments ? afterPrefix(rest, folder + delimiter, delimiter, fold) : rest;
      if (key) return { source, section, path: pathOfSecret(source, key, delimiter) };
    }
    return undefined;
  }

  const stray = required.find((source) => !placeOf(source));
  if (stray !== undefined) {
    throw new ConfigValueError(`${name}: The secret "${stray}" is outside its "prefix" and "environments".`, {
      remedy: 'Give whole names in "names" and "versions", as the store has them.',
    });
  }

  /** A secret with no value is left out, unless it was asked for by name, is in use, or `default` would take its place. */
  function warningFor(
    { source, section, path, value }: Secret,
    found: Secret[],
    { error }: Reading,
  ): string[] {
    if (typeof value === "string") return [];
    const problem = `The secret ${source} ${value.lack}`;
    const remedy = "Give it an enabled version that holds text, or delete it.";
    if (required.some((one) => fold(one) === fold(source)))
      throw error(`${problem}.`, 'Give it that value, or change "names" and "versions".');
    if (served.has(source)) throw error(`${problem}, but was in use.`, remedy);
    const id = fold(pathId(path));
    const fallback = found.find(
      (other) => other.section === DEFAULT_SECTION && fold(pathId(other.path)) === id,
    );
    if (fallback) throw error(`${problem}, so ${section} would get ${fallback.source}.`, remedy);
    return [`${problem}, so it is left out.\n${remedy}`];
  }

  function documentsOf(secrets: readonly Secret[]): SourceDocument[] {
    const stored = secrets.flatMap((secret) =>
      store.spellings(secret.path).map((path) => ({ ...secret, path })),
    );
    // The parts of one named secret must come as one table, or the last would hide the others.
    return documentsFrom(
      secretSettings(stored).map((one) => (isNamedSecret(one.path) ? { ...one, source: name } : one)),
    );
  }

  return storeSource(name, options, async (reading) => {
    const listed = names ? [] : await store.list(reading);
    const distinct = new Map([...required, ...listed].map((source) => [fold(source), source]));
    const places = [...distinct.values()].sort(compareText).flatMap((source) => placeOf(source) ?? []);
    const read = async (place: Place): Promise<Secret> => {
      const { source } = place;
      const version = versions.get(fold(source));
      return {
        ...place,
        value: await callSdk(store, reading, source, () => store.read(source, version, reading)),
      };
    };
    const secrets: Secret[] = [];
    for (let start = 0; start < places.length; start += CALLS_AT_ONCE)
      secrets.push(...(await allInOrder(places.slice(start, start + CALLS_AT_ONCE).map(read))));
    const found = secrets.filter(({ value }) => typeof value === "string");
    const warnings = secrets.flatMap((secret) => warningFor(secret, found, reading));
    served = new Set(found.map(({ source }) => source));
    const documents = folders.flatMap(([section]) =>
      documentsOf(found.filter((one) => one.section === section)),
    );
    return { documents, warnings };
  });
}
