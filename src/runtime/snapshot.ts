import type { Location } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import type { Names } from "../shared/names.js";
import type { Table } from "../shared/values.js";
import type { checkInput } from "./check-input.js";
import type { Environment } from "./environment.js";
import type { defaultInSchema, namesInSchema } from "./input.js";
import type { Linked } from "./linked.js";
import type { Formula, ResolvedPrompt, SharedVariables } from "./resolved.js";
import type { parseReply } from "./schema/parse-reply.js";
import type { Schema } from "./schema/schema.js";
import type { SchemaDefinition } from "./schema/standard.js";
import type { Support } from "./support.js";
import type { CompiledTemplate, CompileOptions, RenderOptions, TemplateSource } from "./template/contract.js";
import type { renderTemplate } from "./template/render.js";
import type { Tokenizer, Validator } from "./types.js";

/** Where the parts of a resolved prompt were written. It is asked only for errors and warnings. */
export interface Places {
  /** `level` counts the parents above the prompt's own template. */
  template(level: number, line: number, column?: number): Location;
  formula(formula: Formula, line: number, column?: number): Location;
  key(id: string): Location | undefined;
}

export interface Schemas {
  /** By a name that may well be something else. */
  find(name: string): Schema | undefined;
  /** By the name of a variable. */
  printed(name: string): Schema | undefined;
  require(name: string, locate?: () => Location | undefined): Schema;
  /** One that a prompt holds itself. */
  inline(definition: unknown, label: string, locate: () => Location | undefined): Schema;
  all(): Readonly<Record<string, SchemaDefinition>>;
  // A lean bundle has these only if it has a schema.
  readonly namesIn: typeof namesInSchema;
  readonly defaultIn: typeof defaultInSchema;
  readonly checkInput: typeof checkInput;
  readonly parseReply: typeof parseReply;
}

export interface Owner {
  /** Those of `addValidator`. */
  readonly validators: readonly Validator[];
  /** Grows as validators that set config come and go. An environment from before that is made anew. */
  readonly rulesVersion: number;
}

/** One version of all prompts, as a render sees it. Nothing that it has given ever changes. */
export interface Snapshot {
  /** The manager that it belongs to. */
  readonly owner: Owner;
  /** Those of every environment. */
  readonly names: Names;
  /** The blocks whose names do not say so. */
  readonly blocks: ReadonlySet<string>;
  /** The environments that settings are written for. */
  readonly sections: ReadonlySet<string>;
  readonly schemas: Schemas;
  readonly support: Support;
  readonly limits: Limits;
  readonly filters: RenderOptions["filters"];
  readonly globals: Table;
  /** Those that templates were compiled with, for revisions. */
  readonly options: Partial<Pick<CompileOptions, "trimBlocks" | "lstripBlocks" | "undefined">>;
  readonly timeZone: string | undefined;
  readonly tokenizer: Tokenizer | undefined;
  readonly validators: readonly Validator[];
  /** The values in secret files, to keep out of errors and logs. */
  readonly secretValues: readonly string[];
  /** A bundle has its own copy of the engine, which promptconf/code must use too. */
  readonly render: typeof renderTemplate;
  environment(env: string): Environment;
  /** Whether one of `names.prompts` has a template in an environment. */
  has(name: string, env: string): boolean;
  /** `variant` is one that code asks for, over the one that settings select. */
  resolve(name: string, env: string, variant?: string): ResolvedPrompt;
  placesOf(prompt: ResolvedPrompt, env: string): Places;
  /** It gives one object for all namespaces that share the same. */
  sharedVariables(namespace: string, env: string): SharedVariables;
  /** Adds the variables whose files are opened only if a template reads them. They are not enumerable. */
  withLazyVariables?(values: Table, namespace: string): Table | undefined;
  compile(source: TemplateSource, isRaw: boolean): CompiledTemplate;
  /** The name that an include's path has under the naming options. */
  nameOfPath(path: string): string;
  readSecret(name: string, sections: readonly string[]): unknown;
  /** Is called with each template that comes into use, to warn of likely mistakes. */
  onTemplate?(template: Linked): void;
  /** Why settings that have this name make no prompt, if there are any. */
  explainAbsence?(name: string, environment: Environment): { problem?: string; remedy: string } | undefined;
}
