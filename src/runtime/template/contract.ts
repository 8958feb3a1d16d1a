import type { Location } from "../../shared/errors.js";
import type { Limits } from "../../shared/limits.js";
import type { Message } from "../../shared/messages.js";
import type { Outline, Program } from "./program.js";

export type Variables = Readonly<Record<string, unknown>>;

// biome-ignore lint/suspicious/noExplicitAny: a filter declares the types that it expects
export type Filter = (value: any, ...args: any[]) => unknown;

/** A template's text (LF line ends, nothing more to trim), and where it stands in the user's file. */
export interface TemplateSource {
  readonly text: string;
  /** Maps a line and column of `text`, counted from 1, to the real file. Called only for errors. */
  locate(line: number, column?: number): Location;
}

export interface CompileOptions {
  readonly undefined: "strict" | "empty";
  readonly trimBlocks: boolean;
  readonly lstripBlocks: boolean;
  /** The user's filters. They win over built-in ones of the same name. */
  readonly filters: Readonly<Record<string, Filter>>;
  readonly limits: Limits;
}

/** Another template that one names by a literal. */
export interface Reference {
  /** `include` stands for the include, import and extends tags; `prompt` for `prompts.a.b`. */
  readonly kind: "include" | "prompt" | "super";
  /** As written: `support/tone.md`, `support.tone`. Empty for `super`. */
  readonly name: string;
  /** True when it may be absent: `ignore missing`, a list of choices, or only tested. */
  readonly optional: boolean;
  /**
   * Whether a render surely follows it: `always`, or `withBlock` as long as the block around it is shown.
   * Absent when it is optional or may not run, and in older bundles.
   */
  readonly followed?: "always" | "withBlock";
  readonly line: number;
  readonly column: number;
}

/** Something in a source that is valid, but was likely meant otherwise. */
export interface CompileWarning {
  readonly problem: string;
  readonly remedy: string;
  readonly offset: number;
}

/** A call of a function or method by its name, or a read of `.size`. */
export interface WrittenCall {
  /** As written, without the brackets: `user.name.trim`. */
  readonly label: string;
  readonly method: string | undefined;
  /** Whether it has no argument that is not a literal string. */
  readonly hasOnlyText: boolean;
  readonly offset: number;
}

/** A variable or member that a loop goes over, or that has a text as its `default`. */
export interface WrittenUse {
  readonly label: string;
  readonly as: "items" | "default";
  readonly offset: number;
}

/** A place where a variable is read. */
export interface WrittenName {
  /** The literal keys after it that must be there: `["a"]` for `{% if x.a.b %}`. */
  readonly keys?: readonly string[];
  /** How many of them a test around it has made sure of. -1 if not even the name. */
  readonly guarded?: number;
  readonly name: string;
  /** The one member that is read there, as in `user.name`. */
  readonly key?: string;
  readonly offset: number;
}

/** Where things stand in a source, for lint rules and tools. */
export interface Syntax {
  /** The stretches of plain text outside raw blocks. */
  readonly text: readonly (readonly [from: number, to: number])[];
  readonly markers: readonly { readonly role: string; readonly start: number; readonly end: number }[];
  readonly calls: readonly WrittenCall[];
  readonly names: readonly WrittenName[];
  readonly uses: readonly WrittenUse[];
}

/** What the compiler makes of a source. The rest of it is the engine's own. */
export interface CompiledTemplate {
  readonly source: TemplateSource;
  readonly references: readonly Reference[];
  readonly isStrict: boolean;
  readonly outline: Outline;
  readonly program: Program;
  /** A bundle keeps none, since its build has warned of them. */
  readonly warnings?: readonly CompileWarning[];
  /** Absent in a bundle too, and for a raw template. */
  readonly syntax?: Syntax;
  /** Set by a snapshot that lints a template's first render. */
  wasRendered?: true;
}

/** Turns text into code. A bundle has no compiler, and looks up what one made earlier. */
export interface Compiler {
  compileTemplate(source: TemplateSource, options: CompileOptions): CompiledTemplate;
  compileRaw(source: TemplateSource): CompiledTemplate;
}

/** A compiled template in one environment of one snapshot. The caller implements it. */
export interface Template {
  /** Names it in a cycle's chain. Objects with the same `compiled` are the same template. */
  readonly name: string;
  readonly compiled: CompiledTemplate;
  /** A variable that neither the template nor the render call set, or undefined. */
  lookup(name: string): unknown;
  /** The template that a reference means, or undefined. It may throw the error of a broken file. */
  resolve(kind: Reference["kind"], name: string): Template | undefined;
  /** Whether `prompts.<name>` has prompts under it. */
  isNamespace(name: string): boolean;
  /** A remedy for a name that was not found, where the caller knows a better one than the engine. */
  advise(kind: "variable" | "include" | "prompt", name: string): string | undefined;
}

export interface RenderOptions {
  readonly filters: Readonly<Record<string, Filter>>;
  readonly limits: Limits;
  /** Without one, budgets use the estimate. */
  readonly tokenizer?: (text: string) => number;
  /** Reads `secrets.<name>`; undefined when no allowed place holds it. */
  readSecret(name: string): unknown;
}

/** Something optional that a render left out to fit its `{% budget %}`. */
export interface DroppedPart {
  /** An `{% optional %}` part, or the oldest turns of `{% messages list optional %}`. */
  readonly kind: "part" | "history";
  /** The tag's `name`, if it has one. */
  readonly name?: string;
  readonly priority: number;
  /** Its tokens when counted alone, without the optional parts inside it. */
  readonly tokens: number;
  /** For history, how many messages went. */
  readonly messages?: number;
  /** Where the tag stands. */
  readonly file: string;
  readonly line?: number;
}

export interface Output {
  readonly text: string;
  /** Deeply frozen. Undefined when the render met no chat structure: the text is then one user message. */
  readonly messages: readonly Message[] | undefined;
  /** Whether markers or history gave the messages their roles. */
  readonly hasRoles?: boolean;
  /** The user and assistant turns that were empty, each with the number of messages before it. */
  readonly emptyTurns?: readonly (readonly [role: string, index: number])[];
  /** Frozen. Absent when nothing was dropped. */
  readonly dropped?: readonly DroppedPart[];
}

/** The variables that a template reads, each list sorted. */
export interface VariableNames {
  /** Used in a way that fails when it is missing. */
  readonly required: readonly string[];
  /** Only tested, given a default, or used under a test of itself. */
  readonly optional: readonly string[];
}
