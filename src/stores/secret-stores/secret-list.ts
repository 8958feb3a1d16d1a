import type { Source, SourceDocument } from "../../load/documents.js";
import { ConfigValueError, SourceError } from "../../shared/errors.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { compareText } from "../../shared/values.js";
import { allInOrder, foldersBySection } from "../options.js";
import { type Reading, type Service, sdkSource } from "../sdk.js";
import { pathOfSecret, secretSettings } from "../secret-documents.js";
import { documentsFrom, isNamedSecret, pathId } from "../settings.js";
import { afterPrefix, contentOf, type SecretListOptions } from "./options.js";

const CALLS_AT_ONCE = 8;

/** A secret's text, or why it has none, in words that follow its name. */
export type SecretValue = string | { readonly lack: string };

/** A store that has a secret for each value. */
export interface SecretList extends Service {
  readonly name: string;
  readonly delimiter: string;
  /** Gives the names that the store takes for the same one spelling. */
  fold(name: string): string;
  /** The paths under which a secret is served. */
  spellings(path: readonly string[]): (readonly string[])[];
  list(reading: Reading): Promise<string[]>;
  read(name: string, version: string | undefined, reading: Reading): Promise<SecretValue>;
}

interface Place {
  /** The secret's whole name. */
  readonly source: string;
  readonly section: string;
  readonly path: readonly string[];
}

type Secret = Place & { readonly value: SecretValue };

function documentsOf(store: SecretList, secrets: readonly Secret[], section: string): SourceDocument[] {
  const stored = secrets
    .filter((secret) => secret.section === section && typeof secret.value === "string")
    .flatMap((secret) => store.spellings(secret.path).map((path) => ({ ...secret, path })));
  // The parts of one named secret must come as one table, or the last would hide the others.
  return documentsFrom(
    secretSettings(stored).map((one) => (isNamedSecret(one.path) ? { ...one, source: store.name } : one)),
  );
}

/** Reads the secrets named `[prefix][environment--]level--level`, and no others. */
export function secretListSource(store: SecretList, options: SecretListOptions): Source {
  const { environments, names, prefix = "", delimiter = store.delimiter } = options;
  const { name, fold } = store;
  const folders = foldersBySection({ environments: environments ?? [] });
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
  function warningFor({ source, section, path, value }: Secret, secrets: readonly Secret[]): string[] {
    if (typeof value === "string") return [];
    const problem = `The secret ${source} ${value.lack}`;
    const remedy = "Give it an enabled version that holds text, or delete it.";
    if (required.some((one) => fold(one) === fold(source)))
      throw new SourceError(name, `${problem}.`, {
        remedy: 'Give it that value, or change "names" and "versions".',
      });
    if (served.has(source)) throw new SourceError(name, `${problem}, but was in use.`, { remedy });
    const twin = secrets.find(
      (other) =>
        other.section === DEFAULT_SECTION &&
        typeof other.value === "string" &&
        fold(pathId(other.path)) === fold(pathId(path)),
    );
    if (twin) throw new SourceError(name, `${problem}, so ${section} would get ${twin.source}.`, { remedy });
    return [`${problem}, so it is left out.\n${remedy}`];
  }

  return sdkSource(name, options, store, async (reading) => {
    const listed = names ? [] : await store.list(reading);
    const distinct = new Map([...required, ...listed].map((source) => [fold(source), source]));
    const places = [...distinct.values()].sort(compareText).flatMap((source) => placeOf(source) ?? []);
    const secrets: Secret[] = [];
    const read = async (place: Place): Promise<Secret> => ({
      ...place,
      value: await store.read(place.source, versions.get(fold(place.source)), reading),
    });
    for (let start = 0; start < places.length; start += CALLS_AT_ONCE)
      secrets.push(...(await allInOrder(places.slice(start, start + CALLS_AT_ONCE).map(read))));
    const warnings = secrets.flatMap((secret) => warningFor(secret, secrets));
    served = new Set(secrets.flatMap(({ source, value }) => (typeof value === "string" ? source : [])));
    const documents = [...folders.keys()].flatMap((section) => documentsOf(store, secrets, section));
    return contentOf(documents, environments ? folders.keys() : undefined, warnings);
  });
}
