import type { Source, SourceContent, SourceDocument } from "../load/documents.js";
import { SourceError } from "../shared/errors.js";
import { DEFAULT_SECTION } from "../shared/names.js";
import type { Table } from "../shared/values.js";
import { foldersOf, type StoreOptions } from "./options.js";
import { documentsOfSecret } from "./secrets.js";

const TIMEOUT_MS = 15_000;
const LIKELY_ENVIRONMENT = /^(?:default|development|staging|production)$/i;

/** One read of a whole store. */
export interface Reading {
  readonly signal: AbortSignal;
  readonly timeout: number;
  /** By `performance.now()`. */
  readonly startedAt: number;
  /** Each section to read, `default` first, with its name in the store. */
  readonly folders: readonly (readonly [section: string, folder: string])[];
  error(problem: string, remedy: string): SourceError;
}

/** Without `environments`, `production--a--model` would be the setting of a prompt that is not there, and do nothing. */
function environmentWarnings(documents: readonly SourceDocument[]): string[] {
  const level = documents
    .flatMap(({ data }) => Object.keys(data[DEFAULT_SECTION] ?? {}))
    .find((key) => LIKELY_ENVIRONMENT.test(key));
  if (level === undefined) return [];
  return [
    `A name starts with "${level}", which is read as a prompt or folder, and not as an environment.
Give the option "environments", or a "prefix" that takes that level off.`,
  ];
}

/** The source of any store but Redis, which holds releases and not values. */
export function storeSource(
  name: string,
  {
    environments,
    poll,
    timeout = TIMEOUT_MS,
    retries,
    cache,
  }: Partial<StoreOptions> & Pick<Source, "timeout">,
  read: (reading: Reading) => Promise<Pick<SourceContent, "documents" | "warnings">>,
): Source {
  const folders = foldersOf(environments);
  const error: Reading["error"] = (problem, remedy) => new SourceError(name, problem, { remedy });
  const load: Source["load"] = async ({ signal }) => {
    const content = await read({ signal, timeout, startedAt: performance.now(), folders, error });
    if (environments) return { ...content, environments: folders.map(([section]) => section) };
    return { ...content, warnings: [...(content.warnings ?? []), ...environmentWarnings(content.documents)] };
  };
  return { name, poll, timeout, retries, cache, load };
}

/** It fails as the first in the list did, and not the quickest, so that an outage reads the same at each try. */
export async function allInOrder<T>(reads: readonly Promise<T>[]): Promise<T[]> {
  return (await Promise.allSettled(reads)).map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}

/** A store that has one secret of keys and values for each section. */
interface TableStore {
  readonly delimiter: string;
  idOf(folder: string): string;
  /** Undefined if there is no such secret. */
  read(id: string): Promise<Table | undefined>;
  /** `ids` lists all that were tried. */
  nothingFound(ids: string): SourceError | Promise<SourceError>;
}

/** Reads the secrets of all sections at once. At least one must be there. */
export async function readTables({ folders }: Reading, store: TableStore): Promise<SourceContent> {
  const secrets = await allInOrder(
    folders.map(async ([section, folder]) => {
      const data = await store.read(store.idOf(folder));
      return data && documentsOfSecret(store.idOf(folder), section, data, store.delimiter);
    }),
  );
  if (secrets.some(Boolean)) return { documents: secrets.flatMap((documents) => documents ?? []) };
  throw await store.nothingFound(folders.map(([, folder]) => store.idOf(folder)).join(" or "));
}
