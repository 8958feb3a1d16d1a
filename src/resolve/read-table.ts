import type { Provenance, TextFile } from "../load/documents.js";
import { checkBounds } from "../shared/bounds.js";
import { LoadError, type Location } from "../shared/errors.js";
import { RESERVED_KEYS } from "../shared/keys.js";
import { once } from "../shared/memo.js";
import { DEFAULT_SECTION, keyId, normalizeSection, normalizeSegment } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";
import type { Catalog, Text } from "./catalog.js";
import { DELETE, readCast, readMarks, replaces, splitReplace } from "./marks.js";
import {
  isFromCode,
  placeOf,
  provenanceOf,
  type RawTable,
  sectionWithin,
  wholeOf,
  wrongType,
} from "./raw-table.js";
import { readTemplate, templateOfFile } from "./read-template.js";
import { readVariableList } from "./read-variables.js";
import type { Entry, Item, Placement, TemplateText } from "./tables.js";

/** Keys that make a prompt what it is, so that no table for many prompts may hold them. */
const STRUCTURAL = new Set(["template", "extends", "variants"]);

const isText = (value: unknown): boolean => typeof value === "string";
const isSchema = (value: unknown): boolean =>
  isText(value) || (typeof value === "object" && !Array.isArray(value));

const EXPECTED: Readonly<Record<string, [fits: (value: unknown) => boolean, what: string, example: string]>> =
  {
    extends: [(value) => [value].flat().every(isText), "a name or a list of names", 'extends = ["base"]'],
    raw: [(value) => typeof value === "boolean", "true or false", "raw = true"],
    variant: [(value) => value === null || isText(value), "a variant's name", 'variant = "cot"'],
    split: [isTable, "a table of shares", "split = { default = 90, cot = 10 }"],
    inputschema: [isSchema, "a schema's name or a JSON Schema", 'input_schema = "Question"'],
    responseschema: [isSchema, "a schema's name or a JSON Schema", 'response_schema = "Answer"'],
  };

/** Where a reserved key stands, if it cannot stand there. */
function forbiddenPlace(
  id: string,
  { settings, placement: { layer, variant } }: RawTable,
): string | undefined {
  if (settings.tier === "secret" && id !== "variables" && id !== "environments")
    return "in a secrets file, which holds config, variables and secrets only";
  if ((layer === "defaults" || layer === "overrides") && STRUCTURAL.has(id))
    return `among ${layer} for many prompts`;
  if (variant !== undefined && ["variants", "variant", "split"].includes(id)) return "in a variant";
  if (layer === "environment" && ["extends", "variants", "environments"].includes(id))
    return "in an environment variable";
  return undefined;
}

/** A table's keys by their ids. It refuses one that stands twice or in the wrong place. */
function spellingsOf(written: RawTable, table: Table): Map<string, string> {
  const spellings = new Map<string, string>();
  for (const key of Object.keys(table).filter((candidate) => table[candidate] !== undefined)) {
    const id = keyId(key);
    const place = RESERVED_KEYS.has(id) && forbiddenPlace(id, written);
    if (place) {
      const isOutside = written.settings.tier === "secret" || written.placement.layer === "environment";
      throw new LoadError(`"${key}" cannot stand ${place}.`, {
        at: placeOf(written, key),
        remedy: isOutside
          ? "Set it in a shared or local settings file."
          : "Set it in the prompt's own table.",
      });
    }
    if (spellings.has(id)) {
      throw new LoadError(`"${key}" and "${spellings.get(id)}" are one key.`, {
        at: placeOf(written, key),
        remedy: "Remove one of them.",
      });
    }
    spellings.set(id, key);
  }
  return spellings;
}

/** The tables under `environments` or `variants`, by the key that each has there. */
function innerTables(written: RawTable, key: string, table: unknown, example: string): [string, RawTable][] {
  if (!isTable(table)) throw wrongType(written, key, "a table of tables", example);
  const outer = { ...written, path: [...written.path, key], table };
  return Object.entries(table).map(([name, inner]) => {
    if (!isTable(inner)) throw wrongType(outer, name, "a table", example);
    return [name, { ...outer, path: [...outer.path, name], table: inner }];
  });
}

function environmentEntries(written: RawTable, key: string, catalog: Catalog): Entry[] {
  const example = "environments = { production = { temperature = 0 } }";
  return innerTables(written, key, written.table[key], example).flatMap(([name, inner]) => {
    catalog.lint("environment", inner, name);
    const section = sectionWithin(written.placement.section, normalizeSection(name));
    return section === undefined
      ? []
      : entryOf({ ...inner, placement: { ...inner.placement, section } }, catalog);
  });
}

/** Each variant's own table becomes an entry. What stays under `variants` only says which ones exist. */
function readVariants(written: RawTable, key: string, catalog: Catalog): { names: Table; entries: Entry[] } {
  const value = written.table[key];
  const example = "variants = { cot = { temperature = 0 } }";
  if (!isTable(value)) throw wrongType(written, key, "a table of tables", example);
  const { mark, rest } = splitReplace(value, [...written.path, key], written.settings);
  const names: Record<string, unknown> = { ...mark };
  for (const name of Object.keys(rest)) names[normalizeSegment(name)] = DELETE;
  const kept = Object.fromEntries(Object.entries(rest).filter(([, table]) => table !== "@del"));
  const entries = innerTables(written, key, kept, example).map(([name, inner]) => {
    const variant = normalizeSegment(name);
    if (variant === DEFAULT_SECTION || variant === "") {
      throw new LoadError(`A variant cannot be named "${name}": "default" stands for the prompt itself.`, {
        at: written.settings.locate(inner.path),
        remedy: "Rename it, or move its keys to the prompt's own table.",
      });
    }
    // "@replace" drops the variant's earlier tables, not the prompt that lies under it.
    const { mark: replacing, rest: table } = splitReplace(inner.table, inner.path, written.settings);
    names[variant] = replacing;
    return entryOf(
      { ...inner, table, placement: { ...inner.placement, layer: "variant", variant } },
      catalog,
    );
  });
  return { names, entries };
}

/** The front matter of a file that `template` names lies just under the table that names it. */
function namedFrontMatter(written: RawTable, file: TextFile, catalog: Catalog): Item[] {
  const { placement, settings } = written;
  const front = wholeOf(file.frontMatter, placement);
  // A prompt has the front matter of its own text files already.
  const isOwn = ({ source }: Text): boolean => source === front.settings.source;
  if (Object.keys(front.table).length === 0 || catalog.textsOf(placement.target).some(isOwn)) return [];
  if (Object.keys(front.table).some((key) => keyId(key) === "template")) {
    throw new LoadError('A file that is named as a template cannot have a "template" key itself.', {
      at: front.settings.locate(["template"]),
      remedy: "Put the text below the front matter.",
    });
  }
  return readTable({ ...front, settings: { ...front.settings, tier: settings.tier } }, catalog);
}

function readValue(written: RawTable, key: string, { lint }: Catalog): unknown {
  const { settings, table } = written;
  const id = keyId(key);
  const path = [...written.path, key];
  const expected = Object.hasOwn(EXPECTED, id) ? EXPECTED[id] : undefined;
  const value = readCast(table[key], path, settings);
  if (expected && !expected[0](value)) throw wrongType(written, key, expected[1], expected[2]);
  lint("key", value === table[key] ? written : { ...written, table: { ...table, [key]: value } }, key);
  if (id === "tags" && typeof value === "string") return value.split(",").flatMap((tag) => tag.trim() || []);
  // A schema that states its type is whole. Merged with another, it would be neither.
  const isWhole = /^(?:input|response)schema$/.test(id) && isTable(value) && "type" in value;
  const isConfig = !RESERVED_KEYS.has(id);
  return readMarks(isWhole ? { ...value, "@replace": true } : value, path, { settings, lint, isConfig });
}

/** Reads a raw table, and the tables that it holds or names, in merge order. `body` is the text below front matter. */
function readTable(written: RawTable, catalog: Catalog, body?: TemplateText): Item[] {
  const { settings, placement, path } = written;
  const { mark, rest } = splitReplace(written.table, path, settings);
  const spellings = spellingsOf(written, rest);
  const values: Record<string, unknown> = {};
  const under: Item[] = [];
  const over: Item[] = [];
  let templateFile: string | undefined;

  for (const [id, key] of spellings) {
    const name = RESERVED_KEYS.has(id) ? id : key;
    if (rest[key] === "@del" && id !== "environments") values[name] = DELETE;
    else if (id === "environments") over.push(...environmentEntries(written, key, catalog));
    else if (id === "variables" && (!isTable(rest[key]) || isFromCode(settings))) {
      over.unshift(...readVariableList(written, key, catalog.lint));
    } else if (id === "variants") {
      const { names, entries } = readVariants(written, key, catalog);
      values.variants = names;
      over.push(...entries);
    } else if (id === "template") {
      const { template, file } = readTemplate(written, key, catalog.lint);
      values.template = template;
      templateFile = file?.frontMatter.source;
      if (file) under.push(...namedFrontMatter(written, file, catalog));
    } else values[name] = readValue(written, key, catalog);
  }

  const locate = (id: string): Location => {
    const key = spellings.get(id);
    return settings.locate(key === undefined ? path : [...path, key]);
  };
  if (body && spellings.has("template")) {
    throw new LoadError('This file has both a "template" key and text below its front matter.', {
      at: locate("template"),
      remedy: "Keep one of them.",
    });
  }
  if (body) values.template = body;
  const own = { ...provenanceOf(settings), ...placement, locate };
  // The mark comes first, so that it spares the front matter that this table names.
  if (replaces(mark)) under.unshift({ ...own, values: mark });
  return [...under, { ...own, values, templateFile }, ...over];
}

function lazyEntry(from: Provenance, placement: Placement, read: () => Item[]): Entry {
  return { ...provenanceOf(from), ...placement, expand: once(read) };
}

export function entryOf(written: RawTable, catalog: Catalog): Entry {
  return lazyEntry(written.settings, written.placement, () => readTable(written, catalog));
}

export function entryOfText(document: Text, section: string, catalog: Catalog): Entry {
  const { name, source } = document;
  const placement: Placement = { layer: "prompt", target: name, section };
  return lazyEntry(document, placement, () => {
    if (document.kind === "code") {
      const settings = document.read();
      checkBounds(settings, catalog.limits);
      return readTable(wholeOf(settings, placement), catalog);
    }
    const file = document.read();
    catalog.lint("textFile", file, name, source);
    return readTable(wholeOf(file.frontMatter, placement), catalog, templateOfFile(file, name));
  });
}
