import type { Document } from "../load/documents.js";
import { allContributions, type Entry } from "../resolve/contribution.js";
import type { Library } from "../runtime/library.js";
import { SourceError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { DEFAULT_SECTION, normalizeSection, sectionsOf } from "../shared/names.js";
import { Compilations } from "./compilations.js";
import { Edition } from "./edition.js";
import { createLibrary } from "./library.js";
import type { Setup } from "./platform.js";
import type { Reading } from "./reading.js";

/** Environment names may come from requests, so what is kept for each must have a bound. */
const MOST_EDITIONS = 256;

/** One load. It reads text files as they are needed, but never a file twice, so nothing that it has given changes. */
export class Snapshot {
  readonly setup: Setup;
  readonly library: Library;
  readonly compilations = new Compilations();
  readonly #editions = new BoundedMap<string, Edition>(MOST_EDITIONS);

  constructor(
    readonly reading: Reading,
    registered: readonly Document[],
    owner: object,
    earlier?: Snapshot,
  ) {
    this.setup = reading.setup;
    this.library = createLibrary(reading, registered, owner, this.compilations, earlier?.compilations);
  }

  edition(env: string): Edition {
    return this.#editions.get(env) ?? remember(this.#editions, env, () => this.#createEdition(env));
  }

  /** The source that was not asked for an environment, whose values would be missing there without a word. */
  unreadBy(env: string): string | undefined {
    const isRead = (environments: readonly string[]): boolean =>
      sectionsOf(env).every(
        (section) => section === DEFAULT_SECTION || environments.map(normalizeSection).includes(section),
      );
    return this.reading.remote.find(({ content }) => content.environments && !isRead(content.environments))
      ?.name;
  }

  #createEdition(env: string): Edition {
    const source = this.unreadBy(env);
    if (source === undefined) return new Edition(this.library, env);
    throw new SourceError(source, `It was not asked for the environment "${env}".`, {
      remedy: "Add that to the source's environments, or use one that it has.",
    });
  }

  /** The environments that have been used. */
  envs(): string[] {
    return [...this.#editions.keys()];
  }

  /** The sections that any file has, front matter included. */
  sections(): string[] {
    const written = allContributions(this.entries(), () => undefined).map(({ section }) => section);
    return [...new Set([...this.library.stack.catalog.sections, ...written])];
  }

  entries(): Entry[] {
    const { catalog, defaults, variables } = this.library.stack;
    return [...defaults, ...variables, ...catalog.allEntries()];
  }

  /** Reads every file now, so that no later edit can mix two versions. A broken one keeps its error for its prompt. */
  readAll(): this {
    allContributions(this.entries(), () => undefined);
    for (const module of this.library.stack.catalog.schemaModules) module.mayExport("");
    return this;
  }
}
