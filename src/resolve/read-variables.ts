import type { Settings } from "../load/documents.js";
import { LoadError } from "../shared/errors.js";
import { BUILT_IN_VARIABLES } from "../shared/keys.js";
import { DEFAULT_SECTION, normalizeSection, normalizeSegment } from "../shared/names.js";
import { isTable, kindOf, type Table } from "../shared/values.js";
import type { Lint } from "./lint-stages.js";
import { readMarks } from "./marks.js";
import { findDottedModule, parseModuleReference, placed, readExport, readNamedFile } from "./named-files.js";
import {
  hasDefaultSection,
  isFromCode,
  provenanceOf,
  type RawTable,
  sectionWithin,
  wrongType,
} from "./raw-table.js";
import type { LayerTable, Placement } from "./tables.js";

/** A table that gives variables and nothing else, and so has no keys of ours to check. */
export function variablesTable(file: Settings, placement: Placement, variables: unknown): LayerTable {
  return { ...provenanceOf(file), ...placement, values: { variables }, locate: () => file.locate([]) };
}

export function isVariableName(name: string): boolean {
  return name !== "" && !BUILT_IN_VARIABLES.has(name);
}

/** A data file's content as the variable named after it: `companyInfo.json` is `company_info` and `companyInfo`. */
export function variablesNamedAfter(stem: string, file: Settings, lint: Lint): Table {
  const name = normalizeSegment(stem);
  lint("dataFile", file, name);
  if (!isVariableName(name)) return {};
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(stem)
    ? { [name]: file.data, [stem]: file.data }
    : { [name]: file.data };
}

/** The variables of a whole file: layered when it has a `default` section, else literal. */
export function spreadFile(stem: string, file: Settings, placement: Placement, lint: Lint): LayerTable[] {
  const { data } = file;
  if (!isTable(data)) return [variablesTable(file, placement, variablesNamedAfter(stem, file, lint))];
  if (!hasDefaultSection(data)) {
    lint("variablesFile", file, data);
    return [variablesTable(file, placement, data)];
  }

  const isDefault = (key: string): number => Number(normalizeSection(key) === DEFAULT_SECTION);
  return Object.keys(data)
    .sort((a, b) => isDefault(b) - isDefault(a))
    .flatMap((key) => {
      if (!isTable(data[key])) {
        const problem = `"${key}" is ${kindOf(data[key])}, but stands beside the sections of this file.`;
        throw new LoadError(problem, { at: file.locate([key]), remedy: 'Move it under "default".' });
      }
      const section = sectionWithin(placement.section, normalizeSection(key));
      if (section === undefined) return [];
      const variables = readMarks(data[key], [key], { settings: file, lint, isConfig: false });
      return [variablesTable(file, { ...placement, section }, variables)];
    });
}

function readReference(written: RawTable, key: string, reference: string, lint: Lint): LayerTable[] {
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
    return spreadFile(stem, asPrivate(data), placement, lint);
  }
  const module = readNamedFile(written, key, file, (files) => files.module(file));
  const { default: main, ...named } = module.data as Table;
  const value =
    name === undefined ? { ...(isTable(main) && main), ...named } : readExport(written, key, module, name);
  const variables = isTable(value) ? value : { [String(name).replace(/.*\./, "")]: value };
  return [variablesTable(asPrivate(module), placement, variables)];
}

/** Reads a `variables` key that is a list of tables, files and modules, or one file or module. */
export function readVariableList(written: RawTable, key: string, lint: Lint): LayerTable[] {
  const { settings, placement } = written;
  const path = [...written.path, key];
  return [written.table[key]].flat().flatMap((item) => {
    // Variables always merge with the earlier ones, so this mark has nothing to add.
    if (item === "@merge") return [];
    if (typeof item === "string") return readReference(written, key, item, lint);
    if (!isTable(item)) {
      const expected = "a table, or a list of tables, files and modules";
      throw wrongType(written, key, expected, 'variables = ["company.yaml"]');
    }
    const variables = isFromCode(settings)
      ? item
      : readMarks(item, path, { settings, lint, isConfig: false });
    return [variablesTable(settings, placement, variables)];
  });
}
