import type { Settings, SettingsDocument, TextFile, VariableDocument } from "../load/documents.js";
import type { Table } from "../shared/values.js";
import type { EnvironmentSetting } from "./environment-variables.js";
import type { KnownNames } from "./known-names.js";
import type { Cell, Cells } from "./merge.js";
import type { RawTable } from "./raw-table.js";

/** What lint rules are shown while it is being read, since it is not kept as it was written. */
export interface Stages {
  /** A top-level key of a settings or data file that holds no table. */
  looseKey: [file: SettingsDocument, key: string, isData: boolean];
  /** A top-level table that is taken for an environment, though it has no usual name. */
  section: [file: SettingsDocument, key: string, table: Table, names: KnownNames];
  /** A file that becomes one variable. */
  dataFile: [file: Settings, variable: string];
  /** A file whose keys become variables, in every environment. */
  variablesFile: [file: Settings, data: Table];
  /** The plain values of a section or namespace. */
  defaults: [written: RawTable, names: KnownNames];
  /** An environment variable, with what it sets, if anything. */
  variable: [variable: VariableDocument, setting: EnvironmentSetting | undefined, names: KnownNames];
  /** A key that an environment variable adds beside others. */
  newKey: [variable: VariableDocument, key: string, others: Cells | undefined];
  /** An environment variable as it is applied, with the keys that it sets. */
  override: [variable: VariableDocument, keys: readonly string[]];
  textFile: [file: TextFile, name: string, source: string];
  /** A key of a table. For `template`, only where the value is the text itself. */
  key: [written: RawTable, key: string];
  /** A table under `environments`. */
  environment: [written: RawTable, name: string];
  /** A key or value that stays text, though it starts as marks do. */
  nearMark: [text: string, settings: Settings, path: readonly string[]];
  split: [split: Cell, shares: ReadonlyMap<string, number>];
}

export type Lint = <Stage extends keyof Stages>(stage: Stage, ...inputs: Stages[Stage]) => void;
