// What a built bundle holds. Users keep built bundles, so every later release must read these shapes.

import type { SettingsDocument } from "../load/documents.js";
import type { ManagerOptions } from "../manager/options.js";
import type { Group } from "../runtime/builtins/installed.js";
import type { JsonSchema, StandardSchema } from "../runtime/schema/standard.js";
import type { Program } from "../runtime/template/program.js";
import type { Table } from "../shared/values.js";

export const FORMAT = 1;

/** A piece of the runtime that only some bundles need. */
export interface Part extends Group {
  /** More of what compiled code gets as `rt`. */
  readonly helpers?: object;
  setUp?(): void;
}

/** A key's line. For a template, also the line that its text starts on, and 1 if it goes on line by line. */
export type StoredLine = number | readonly [key: number, text: number, step: number];

/** A file that settings name, by `kind path`: its index in `files`, and for a text file its folder's namespace. */
export type StoredNames = Readonly<Record<string, readonly [file: number, namespace?: string]>>;

/** A parsed file. For a text file, `data` is its front matter. */
export interface StoredFile {
  readonly loader: string;
  readonly source: string;
  readonly data: unknown;
  /** For each of `keyPaths(data)`. 0 where it is not known. */
  readonly lines?: readonly StoredLine[];
  readonly names?: StoredNames;
  /** Its index in `templates`, and the line that it starts on. */
  readonly template?: readonly [index: number, line: number];
}

export type StoredDocument =
  | readonly [kind: "text", file: number, source: string, name: string, section: string]
  | readonly [
      kind: "settings",
      file: number,
      Pick<SettingsDocument, "namespace" | "stem" | "section" | "role">,
    ]
  /** `findable` are the schemas that a variable of their name finds. */
  | readonly [kind: "module", file: number, source: string, findable: readonly string[]];

/** Plain text has no code, and nor has a raw text that is no valid template. `survey` is JSON, which parses late. */
export type StoredTemplate =
  | readonly [text: string, isPlain?: 1]
  | readonly [text: string, code: (rt: object) => Program, survey: string];

/** Makes what stands in for code, which a bundle cannot hold. */
export interface StandIns {
  function(label: string): unknown;
  /** `isPlain` says that the JSON Schema checks all that the schema itself does. Else `load` may give the schema. */
  schema(label: string, json: JsonSchema | undefined, isPlain: boolean, load?: () => StandardSchema): unknown;
}

export interface Content {
  /** The options of the build that decide what a prompt renders. */
  readonly options: ManagerOptions;
  /** The files that those options name. */
  readonly names: StoredNames;
  /** The environment when nothing else names one. */
  readonly env?: string;
  /** The named schemas that were code. */
  readonly schemas: Table;
  /** In load order. */
  readonly documents: readonly StoredDocument[];
  readonly files: readonly (() => StoredFile)[];
  readonly templates: readonly StoredTemplate[];
}

export interface Bundle {
  readonly format: number;
  /** One is undefined when this release does not have it yet. */
  readonly parts: readonly (Part | undefined)[];
  /** The user's filters that the templates were compiled with. */
  readonly ownFilters: readonly string[];
  /** The built-in filters that compiled code applies without asking for the user's. */
  readonly builtinFilters: readonly string[];
  content(standIns: StandIns): Content;
}
