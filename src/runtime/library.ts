import type { Stack } from "../resolve/resolve.js";
import type { SchemaRegistry } from "../resolve/schemas.js";
import type { Table } from "../shared/values.js";
import type { CompiledTemplate, RenderOptions, TemplateSource } from "./template/contract.js";
import type { renderTemplate } from "./template/render.js";
import type { Tokenizer, Validator } from "./types.js";

/** What one load gives every environment. */
export interface Library {
  /** The manager that loaded it. */
  readonly owner: object;
  readonly stack: Stack;
  readonly schemas: SchemaRegistry;
  readonly filters: RenderOptions["filters"];
  readonly globals: Table;
  readonly tokenizer: Tokenizer;
  readonly validators: readonly Validator[];
  readonly frontMatter: boolean;
  readonly flattenVariables: boolean;
  /** The values in secret files, to keep out of errors and logs. */
  readonly secretValues: readonly string[];
  /** Compiles each source once. */
  compile(source: TemplateSource, raw: boolean): CompiledTemplate;
  /** Runs what `compile` gave. A bundle has its own copy of the engine, which promptconf/code must use too. */
  readonly render: typeof renderTemplate;
  /** The name that an include's path has under this load's naming options. */
  nameOfPath(path: string): string;
  /** A secret from the option, the files of these sections, the folder or the environment. */
  readSecret(name: string, sections: readonly string[]): unknown;
}
