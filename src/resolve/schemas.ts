import type { ModuleDocument } from "../load/documents.js";
import { checkInput } from "../runtime/check-input.js";
import { defaultInSchema, namesInSchema } from "../runtime/input.js";
import { parseReply } from "../runtime/schema/parse-reply.js";
import { Schema } from "../runtime/schema/schema.js";
import { isStandardSchema, type SchemaDefinition } from "../runtime/schema/standard.js";
import type { Schemas } from "../runtime/snapshot.js";
import { ConfigValueError, LoadError, type Location, withFacts } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { joinName, normalizeSegment } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { ownValue, type Table } from "../shared/values.js";
import type { Catalog } from "./catalog.js";
import { isJsonSchema } from "./classify.js";

/** In a release, starts a name that settings may use but that is no variable. */
export const UNPRINTED = "#";

interface Candidate {
  readonly source: string;
  readonly definition: unknown;
}

export function exportedSchemas(module: ModuleDocument): [string, unknown][] {
  const entries = Object.entries(module.exports());
  return entries.filter(
    ([name, value]) => name !== "default" && (isStandardSchema(value) || isJsonSchema(value)),
  );
}

/** The schemas that have names. A module is run only when a name may be in it. */
export class SchemaRegistry implements Schemas {
  readonly namesIn = namesInSchema;
  readonly defaultIn = defaultInSchema;
  readonly checkInput = checkInput;
  readonly parseReply = parseReply;
  readonly #files = new Map<string, Candidate[]>();
  readonly #printable = new Set<string>();
  readonly #schemas = new WeakMap<object, Schema>();
  readonly #found = new BoundedMap<string, Schema | null>(1024);

  constructor(
    readonly option: Table,
    readonly catalog: Catalog,
    /** Those that came with remote content, which yield to any that is defined here. */
    readonly remote: Table,
  ) {
    for (const { stem, namespace, source, data } of catalog.schemaFiles) {
      const name = stem.replace(/\.schema$/i, "");
      const spellings = new Set([
        name,
        normalizeSegment(name),
        joinName(namespace, name),
        normalizeSegment(stem),
      ]);
      for (const spelling of spellings)
        remember(this.#files, spelling, () => []).push({ source, definition: data });
      // `user.schema.json` must not stand in for a variable `user` that the caller forgot.
      if (name === stem || /^\p{Lu}/u.test(name)) this.#printable.add(name);
      if (name !== stem || !/^[\p{L}_][\p{L}\p{N}_]*$/u.test(stem))
        this.#printable.add(normalizeSegment(stem));
    }
  }

  /** Every name that finds a schema from a file or module, and whether templates see it by that name. */
  spellings(): [name: string, isPrintable: boolean][] {
    const files = [...this.#files].flatMap(([name, candidates]) => (candidates.length === 1 ? name : []));
    const names = [...new Set([...this.names(), ...files])].filter((name) => !this.isFromOption(name));
    return names.sort().map((name) => [name, this.printed(name) !== undefined]);
  }

  /** A schema by the name of a variable. */
  printed(name: string): Schema | undefined {
    return this.#files.has(name) && !this.#printable.has(name) && !this.isFromOption(name)
      ? undefined
      : this.find(name);
  }

  isFromOption(name: string): boolean {
    return Object.hasOwn(this.option, name);
  }

  #among(name: string, modules: readonly ModuleDocument[]): Schema | undefined {
    const exported = (module: ModuleDocument): Candidate[] =>
      exportedSchemas(module).flatMap(([key, definition]) =>
        key === name ? { source: module.source, definition } : [],
      );
    const [first, ...others] = this.isFromOption(name)
      ? [{ source: "options.schemas", definition: ownValue(this.option, name) }]
      : [...(this.#files.get(name) ?? []), ...modules.flatMap(exported)];
    if (!first) return this.#remoteSchema(name);
    const rival = others.find(({ definition }) => definition !== first.definition);
    if (rival) {
      const error = new LoadError(`${first.source} and ${rival.source} both define the schema "${name}".`, {
        at: { file: rival.source },
        remedy: "Rename one of them.",
      });
      throw withFacts(error, { subject: name });
    }
    const make = (): Schema =>
      new Schema(first.definition, `The schema "${name}"`, () => ({ file: first.source }));
    return remember(this.#schemas, first.definition as object, make);
  }

  #remoteSchema(name: string): Schema | undefined {
    const definition = ownValue(this.remote, name) as object | undefined;
    return (
      definition && remember(this.#schemas, definition, () => new Schema(definition, `The schema "${name}"`))
    );
  }

  /** A schema by a name that may well be something else, such as a variable. */
  find(name: string): Schema | undefined {
    const likely = (): ModuleDocument[] =>
      this.catalog.schemaModules.filter((module) => module.mayExport(name));
    return (
      remember(this.#found, name, () => this.#among(name, this.isFromOption(name) ? [] : likely()) ?? null) ??
      undefined
    );
  }

  /** A schema by a name that must be one. */
  require(name: string, locate?: () => Location | undefined): Schema {
    const schema =
      this.find(name) ??
      this.#among(name, this.catalog.schemaModules) ??
      this.#among(normalizeSegment(name), []) ??
      this.#remoteSchema(UNPRINTED + name) ??
      this.#remoteSchema(UNPRINTED + normalizeSegment(name));
    if (schema) return schema;
    const exporter = this.catalog.schemaModules.find((module) => Object.hasOwn(module.exports(), name));
    const error = new ConfigValueError(`There is no schema "${name}".`, {
      at: locate?.(),
      remedy:
        exporter && name !== "default"
          ? `${exporter.source} exports that name, but as neither a Standard Schema nor a JSON Schema. If an old zod made it, run \`npm install zod@4\`.`
          : didYouMean(
              name,
              this.names(),
              "Add it to the schemas option, export it from schemas.ts in a scanned folder, or put a JSON Schema file there.",
            ),
    });
    throw withFacts(error, { subject: name, unknownSchema: name });
  }

  inline(definition: unknown, label: string, locate: () => Location | undefined): Schema {
    return new Schema(definition, label, locate);
  }

  names(): string[] {
    const { schemaFiles, schemaModules } = this.catalog;
    const files = schemaFiles.map(({ stem, namespace }) => {
      const name = stem.replace(/\.schema$/i, "");
      return this.#files.get(name)?.length === 1 ? name : joinName(namespace, name);
    });
    const exported = schemaModules.flatMap(exportedSchemas).map(([name]) => name);
    return [
      ...new Set([
        ...Object.keys(this.option),
        ...files,
        ...exported,
        ...Object.keys(this.remote).filter((name) => !name.startsWith(UNPRINTED)),
      ]),
    ].sort();
  }

  all(): Readonly<Record<string, SchemaDefinition>> {
    return Object.freeze(
      Object.fromEntries(this.names().map((name) => [name, this.require(name).definition])),
    );
  }
}
