import type { CodeDocument, TextDocument, TextFile } from "../load/documents.js";
import { checkBounds } from "../shared/bounds.js";
import { LoadError } from "../shared/errors.js";
import { RESERVED_KEYS } from "../shared/keys.js";
import type { Limits } from "../shared/limits.js";
import { once } from "../shared/memo.js";
import { DEFAULT_SECTION, keyId, normalizeSection, normalizeSegment } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";
import { DELETE, readCast, readMarks, replaces, splitReplace } from "./marks.js";
import { isFromCode, provenanceOf, type RawTable, type ReadContext, wrongType } from "./raw-table.js";
import { readTemplate, templateOfFile } from "./read-template.js";
import { readVariableList, sectionWithin } from "./read-variables.js";
import type { Entry, LayerTable, Placement, TemplateText } from "./tables.js";

type Item = Entry | LayerTable;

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

/** Why a reserved key cannot stand in this table, if it cannot. */
function objectionTo(id: string, { settings, placement }: RawTable): string | undefined {
  const { layer, variant } = placement;
  if (settings.tier === "secret" && id !== "variables" && id !== "environments") {
    return "in a secrets file, which holds config, variables and secrets only";
  }
  if ((layer === "defaults" || layer === "overrides") && STRUCTURAL.has(id))
    return `among ${layer} for many prompts`;
  if (variant !== undefined && ["variants", "variant", "split"].includes(id)) return "in a variant";
  if (layer === "environment" && ["extends", "variants", "environments"].includes(id)) {
    return "in an environment variable";
  }
  return undefined;
}

function spellingsOf(written: RawTable, table: Table): Map<string, string> {
  const spellings = new Map<string, string>();
  for (const key of Object.keys(table).filter((candidate) => table[candidate] !== undefined)) {
    const id = keyId(key);
    const objection = RESERVED_KEYS.has(id) ? objectionTo(id, written) : undefined;
    if (objection !== undefined || spellings.has(id)) {
      const at = written.settings.locate([...written.path, key]);
      throw objection
        ? new LoadError(`"${key}" cannot stand ${objection}.`, {
            at,
            remedy:
              written.settings.tier === "secret" || written.placement.layer === "environment"
                ? "Set it in a shared or local settings file."
                : "Set it in the prompt's own table.",
          })
        : new LoadError(`"${key}" and "${spellings.get(id)}" are one key.`, {
            at,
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

function environmentEntries(written: RawTable, key: string, context: ReadContext): Entry[] {
  const example = "environments = { production = { temperature = 0 } }";
  return innerTables(written, key, written.table[key], example).flatMap(([name, inner]) => {
    const section = sectionWithin(written.placement.section, normalizeSection(name));
    if (section !== undefined)
      return [entryOf({ ...inner, placement: { ...inner.placement, section } }, context)];
    context.warn(
      "PROMPT_IGNORED",
      `"${name}" is not used, as it stands inside "${written.placement.section}".`,
      {
        at: written.settings.locate(inner.path),
        remedy: `Move it to the ${DEFAULT_SECTION} section.`,
      },
    );
    return [];
  });
}

/** Each variant's own table becomes an entry. What stays under `variants` only says which ones exist. */
function readVariants(
  written: RawTable,
  key: string,
  context: ReadContext,
): { names: Table; entries: Entry[] } {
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
      context,
    );
  });
  return { names, entries };
}

function frontMatterOf({ frontMatter }: TextFile, placement: Placement): RawTable {
  return { settings: frontMatter, path: [], table: frontMatter.data as Table, placement };
}

/** The front matter of a file that `template` names lies just under the table that names it. */
function namedFrontMatter(written: RawTable, file: TextFile, context: ReadContext): Item[] {
  const { placement, settings } = written;
  const front = frontMatterOf(file, placement);
  if (Object.keys(front.table).length === 0 || context.isOwnText(placement.target, front.settings.source))
    return [];
  if (Object.keys(front.table).some((key) => keyId(key) === "template")) {
    throw new LoadError('A file that is named as a template cannot have a "template" key itself.', {
      at: front.settings.locate(["template"]),
      remedy: "Put the text below the front matter.",
    });
  }
  return readTable({ ...front, settings: { ...front.settings, tier: settings.tier } }, context);
}

function readValue(written: RawTable, key: string, context: ReadContext): unknown {
  const { settings, table } = written;
  const id = keyId(key);
  const path = [...written.path, key];
  const expected = Object.hasOwn(EXPECTED, id) ? EXPECTED[id] : undefined;
  const value = readCast(table[key], path, settings);
  if (expected && !expected[0](value)) throw wrongType(written, key, expected[1], expected[2]);
  context.onKey?.(value === table[key] ? written : { ...written, table: { ...table, [key]: value } }, key);
  if (id === "tags" && typeof value === "string") return value.split(",").flatMap((tag) => tag.trim() || []);
  // A schema that states its type is whole. Merged with another, it would be neither.
  const isWhole = /^(?:input|response)schema$/.test(id) && isTable(value) && "type" in value;
  return readMarks(isWhole ? { ...value, "@replace": true } : value, path, {
    settings,
    warn: context.warn,
    isConfig: !RESERVED_KEYS.has(id),
  });
}

/** Reads one table into what it contributes, in merge order. `body` is the text below front matter. */
function readTable(written: RawTable, context: ReadContext, body?: TemplateText): Item[] {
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
    else if (id === "environments") over.push(...environmentEntries(written, key, context));
    else if (id === "variables" && (!isTable(rest[key]) || isFromCode(settings))) {
      over.unshift(...readVariableList(written, key, context.warn));
    } else if (id === "variants") {
      const { names, entries } = readVariants(written, key, context);
      values.variants = names;
      over.push(...entries);
    } else if (id === "template") {
      const { template, file } = readTemplate(written, key, context);
      values.template = template;
      templateFile = file?.frontMatter.source;
      if (file) under.push(...namedFrontMatter(written, file, context));
    } else values[name] = readValue(written, key, context);
  }

  const locate = (id: string): ReturnType<LayerTable["locate"]> => {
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

export function entryOf(written: RawTable, context: ReadContext): Entry {
  return {
    ...provenanceOf(written.settings),
    ...written.placement,
    expand: once(() => readTable(written, context)),
  };
}

export function entryOfCode(document: CodeDocument, context: ReadContext, limits: Limits): Entry {
  const placement: Placement = { layer: "prompt", target: document.name, section: DEFAULT_SECTION };
  const expand = once(() => {
    const settings = document.read();
    checkBounds(settings, limits);
    return readTable({ settings, path: [], table: settings.data as Table, placement }, context);
  });
  return { ...provenanceOf(document), ...placement, expand };
}

export function entryOfText(document: TextDocument, context: ReadContext): Entry {
  const { loader, source, tier, name: target, section } = document;
  const expand = once(() => {
    const file = document.read();
    const placement: Placement = { layer: "prompt", target, section };
    context.onTextFile?.(file, target, source);
    return readTable(frontMatterOf(file, placement), context, templateOfFile(file, target));
  });
  return { loader, source, tier, layer: "prompt", target, section, expand };
}
