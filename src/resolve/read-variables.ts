import type { Settings } from "../load/documents.js";
import { LoadError } from "../shared/errors.js";
import { BUILT_IN_VARIABLES, USUAL_SECTIONS } from "../shared/keys.js";
import { DEFAULT_SECTION, normalizeSection, normalizeSegment } from "../shared/names.js";
import { isTable, kindOf, type Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import { readMarks } from "./marks.js";
import {
  findDottedModule,
  isFromCode,
  literalTable,
  parseModuleReference,
  placed,
  type RawTable,
  readExport,
  readNamedFile,
  wrongType,
} from "./raw-table.js";
import type { LayerTable, Placement } from "./tables.js";

/** The section of a part written for `inner`, in something that stands in `outer`. Undefined when they disagree. */
export function sectionWithin(outer: string, inner: string): string | undefined {
  if (outer === DEFAULT_SECTION) return inner;
  return inner === DEFAULT_SECTION || inner === outer ? outer : undefined;
}

export function isUsualSection(key: string, value: unknown): boolean {
  return isTable(value) && USUAL_SECTIONS.has(normalizeSection(key));
}

export function hasDefaultSection(data: Table): boolean {
  return Object.keys(data).some((key) => normalizeSection(key) === DEFAULT_SECTION && isTable(data[key]));
}

/** A data file's content as the variable named after it: `companyInfo.json` is `company_info` and `companyInfo`. */
export function variablesNamedAfter(stem: string, file: Settings, warn: Warn): Table {
  const name = normalizeSegment(stem);
  if (BUILT_IN_VARIABLES.has(name) || name === "") {
    warn("PROMPT_IGNORED", `This data file is not used, since a variable cannot be named "${name}".`, {
      at: { file: file.source },
      remedy: "Rename the file.",
    });
    return {};
  }
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(stem)
    ? { [name]: file.data, [stem]: file.data }
    : { [name]: file.data };
}

function warnOfUnlayered(file: Settings, data: Table, warn: Warn): void {
  for (const [key, table] of Object.entries(data)) {
    if (!isTable(table) || !isUsualSection(key, table)) continue;
    if (!Object.keys(table).some((name) => Object.hasOwn(data, name))) continue;
    warn("PROMPT_TAKEN_AS_WRITTEN", `"${key}" is taken as a variable, not as an environment.`, {
      at: file.locate([key]),
      remedy: 'To layer this file, put its other values under "default".',
    });
  }
}

/** The variables of a whole file: layered when it has a `default` section, else literal. */
export function spreadFile(stem: string, file: Settings, placement: Placement, warn: Warn): LayerTable[] {
  const { data } = file;
  if (!isTable(data)) {
    return [literalTable(file, placement, { variables: variablesNamedAfter(stem, file, warn) })];
  }
  if (!hasDefaultSection(data)) {
    warnOfUnlayered(file, data, warn);
    return [literalTable(file, placement, { variables: data })];
  }

  const isDefault = (key: string): number => Number(normalizeSection(key) === DEFAULT_SECTION);
  return Object.keys(data)
    .sort((a, b) => isDefault(b) - isDefault(a))
    .flatMap((key) => {
      if (!isTable(data[key])) {
        throw new LoadError(
          `"${key}" is ${kindOf(data[key])}, but stands beside the sections of this file.`,
          {
            at: file.locate([key]),
            remedy: 'Move it under "default".',
          },
        );
      }
      const section = sectionWithin(placement.section, normalizeSection(key));
      if (section === undefined) return [];
      const variables = readMarks(data[key], [key], { settings: file, warn, isConfig: false });
      return [literalTable(file, { ...placement, section }, { variables })];
    });
}

function readReference(written: RawTable, key: string, reference: string, warn: Warn): LayerTable[] {
  const { settings, placement } = written;
  // What a local or secret file brings in is as private as that file.
  const asPrivate = (file: Settings): Settings =>
    settings.tier === "shared" ? file : { ...file, tier: settings.tier };
  const { file, name } =
    parseModuleReference(reference) ??
    placed(written, key, () =>
      settings.files?.data(reference) ? undefined : findDottedModule(settings, reference),
    ) ??
    {};
  if (file === undefined) {
    const stem = reference.replace(/^.*[\\/]|\.[^.]*$/g, "");
    const data = readNamedFile(written, key, reference, (files) => files.data(reference));
    return spreadFile(stem, asPrivate(data), placement, warn);
  }
  const module = readNamedFile(written, key, file, (files) => files.module(file));
  const { default: main, ...named } = module.data as Table;
  const value =
    name === undefined ? { ...(isTable(main) && main), ...named } : readExport(written, key, module, name);
  const variables = isTable(value) ? value : { [String(name).replace(/.*\./, "")]: value };
  return [literalTable(asPrivate(module), placement, { variables })];
}

/** Reads a `variables` key that is a list of tables, files and modules, or one file or module. */
export function readVariableList(written: RawTable, key: string, warn: Warn): LayerTable[] {
  const { settings, placement } = written;
  const path = [...written.path, key];
  return [written.table[key]].flat().flatMap((item) => {
    // Variables always merge with the earlier ones, so this mark has nothing to add.
    if (item === "@merge") return [];
    if (typeof item === "string") return readReference(written, key, item, warn);
    if (!isTable(item)) {
      throw wrongType(
        written,
        key,
        "a table, or a list of tables, files and modules",
        'variables = ["company.yaml"]',
      );
    }
    const variables = isFromCode(settings)
      ? item
      : readMarks(item, path, { settings, warn, isConfig: false });
    return [literalTable(settings, placement, { variables })];
  });
}
