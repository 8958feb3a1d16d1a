import type { Limits } from "./limits.js";

/** A place in a user's file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  /** The text of that line. Left out for a file that holds secrets. */
  readonly excerpt?: string;
}

/** A place in a text that has no file around it. */
export function placeInText(file: string, text: string, line: number, column?: number): Location {
  return { file, line, column, excerpt: text.split(/\r\n?|\n/)[line - 1] };
}

export interface ErrorContext {
  readonly at?: Location;
  /** What to do about it, as a sentence. */
  readonly remedy?: string;
  readonly cause?: unknown;
}

const EXCERPT_WIDTH = 120;

function showLine({ line, column, excerpt }: Location): string {
  if (line === undefined || excerpt === undefined) return "";
  const start = Math.max(0, (column ?? 1) - 1 - (EXCERPT_WIDTH * 2) / 3);
  const shown = excerpt.slice(start, start + EXCERPT_WIDTH);
  const code = `\n  ${line} | ${shown}`;
  if (column === undefined) return code;
  // Tabs are kept, so that the caret lines up however wide they are shown.
  const indent = shown.slice(0, column - 1 - start).replace(/[^\t]/g, " ");
  return `${code}\n  ${" ".repeat(String(line).length)} | ${indent}^`;
}

/** The text of an error or warning: the place, the problem, the line and the remedy. */
export function describeDiagnostic(problem: string, { at, remedy }: ErrorContext): string {
  const place = at ? `${at.file}${at.line === undefined ? "" : `:${at.line}`}: ` : "";
  return `${place}${problem}${at ? showLine(at) : ""}${remedy ? `\n${remedy}` : ""}`;
}

/** What tools need to know of an error or warning, so that none has to read its English. */
export interface Facts {
  /** The name that it is about. `check` holds it back while a file that mentions this name is broken. */
  readonly subject?: string;
  readonly unknownFilter?: string;
  readonly unknownSchema?: string;
  readonly unknownEnv?: string;
  /** The prompts that include or extend each other. */
  readonly cycle?: readonly string[];
  /** A file or folder that the options name is not there. */
  readonly isAbsent?: true;
  /** The `confine` option has refused a path or module. */
  readonly isConfined?: true;
}

/** An error or warning before it was made into a message. It may show secrets that the message masks. */
export interface Diagnostic<Code extends string = string> extends Facts, Pick<ErrorContext, "at" | "remedy"> {
  readonly code: Code;
  readonly problem: string;
}

/** By error or warning, which has its code itself. Kept aside, so that logging one prints nothing twice. */
export const diagnostics: WeakMap<object, Omit<Diagnostic, "code">> = new WeakMap();

export function diagnosticOf(reported: { readonly code: string; readonly message: string }): Diagnostic {
  return { problem: reported.message, ...diagnostics.get(reported), code: reported.code };
}

/** Adds facts to an error's diagnostic. The constructors are public, so they take none. */
export function withFacts<T extends PromptError>(error: T, facts: Facts): T {
  diagnostics.set(error, { ...diagnosticOf(error), ...facts });
  return error;
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  // Under Jest, Node's own errors come from another realm.
  const isError = thrown instanceof Error || Object.prototype.toString.call(thrown) === "[object Error]";
  return isError ? (thrown as Error).message : String(thrown);
}

/** The base of every error that promptconf throws. */
export class PromptError extends Error {
  override readonly name: string = "PromptError";
  /** Stable across releases, unlike the message. */
  readonly code: string = "ERR_PROMPT";
  declare readonly file?: string;
  /** Counted in the real file, front matter included. */
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(problem: string, context: ErrorContext = {}) {
    super(describeDiagnostic(problem, context), context.cause === undefined ? {} : { cause: context.cause });
    const { at, remedy } = context;
    diagnostics.set(this, { problem, at, remedy });
    if (at) this.file = at.file;
    if (at?.line !== undefined) this.line = at.line;
    if (at?.column !== undefined) this.column = at.column;
  }
}

/** A file is missing or cannot be understood. */
export class LoadError extends PromptError {
  override readonly name: string = "LoadError";
  override readonly code: string = "ERR_PROMPT_LOAD";
}

/** No prompt or variant has the name asked for. */
export class PromptNotFoundError extends PromptError {
  override readonly name: string = "PromptNotFoundError";
  override readonly code: string = "ERR_PROMPT_NOT_FOUND";
  /** The nearest names that do exist. */
  readonly suggestions: readonly string[];

  constructor(problem: string, suggestions: readonly string[], context?: ErrorContext) {
    super(problem, context);
    this.suggestions = suggestions;
  }
}

/** A template does not compile, or fails while it runs. */
export class TemplateError extends PromptError {
  override readonly name: string = "TemplateError";
  override readonly code: string = "ERR_PROMPT_TEMPLATE";
}

/** A template uses a value that it was not given. */
export class MissingVariableError extends TemplateError {
  override readonly name: string = "MissingVariableError";
  override readonly code: string = "ERR_PROMPT_MISSING_VARIABLE";
  /** Every missing name that can be told, not just the first. */
  readonly missing: readonly string[];

  constructor(problem: string, missing: readonly string[], context?: ErrorContext) {
    super(problem, context);
    this.missing = missing;
  }
}

/** A template reads a secret that no allowed place holds. */
export class MissingSecretError extends TemplateError {
  override readonly name: string = "MissingSecretError";
  override readonly code: string = "ERR_PROMPT_MISSING_SECRET";
}

/** An option, setting, environment variable or argument has a value that does not fit. */
export class ConfigValueError extends PromptError {
  override readonly name: string = "ConfigValueError";
  override readonly code: string = "ERR_PROMPT_CONFIG_VALUE";
}

/** One failed rule. */
export interface ValidationFailure {
  readonly prompt: string;
  readonly validator: string;
  /** The variable or config key at fault, where there is one. */
  readonly key: string | undefined;
  readonly issue: string;
}

/** A validator refused a prompt. */
export class ValidationError extends PromptError {
  override readonly name: string = "ValidationError";
  override readonly code: string = "ERR_PROMPT_VALIDATION";
  readonly details: readonly ValidationFailure[];

  /** A validator may give just a message. The render then adds the prompt and the validator's name. */
  constructor(failures: string | readonly ValidationFailure[], context?: ErrorContext) {
    const details: readonly ValidationFailure[] = Array.isArray(failures)
      ? failures
      : [{ prompt: "", validator: "", key: undefined, issue: messageOf(failures ?? "it was refused") }];
    const lines = details.map(({ prompt, validator, issue }) =>
      prompt || validator ? `${prompt} (${validator}): ${issue}` : issue,
    );
    super(
      lines.length === 1 ? lines.join("") : `${lines.length} checks failed:\n${lines.join("\n")}`,
      context,
    );
    this.details = details;
  }
}

/** One mistake in a model's reply. */
export interface ResponseIssue {
  /** Dotted, as in `items.0.name`. Empty for the reply as a whole. */
  readonly path: string;
  readonly message: string;
}

/** A model's reply holds no usable JSON, or does not fit the response schema. */
export class ResponseError extends PromptError {
  override readonly name: string = "ResponseError";
  override readonly code: string = "ERR_PROMPT_RESPONSE";
  readonly issues: readonly ResponseIssue[];

  constructor(problem: string, issues: readonly ResponseIssue[], context?: ErrorContext) {
    const lines = issues.map(({ path, message }) => `\n  ${path || "(the whole value)"}: ${message}`);
    super(problem + lines.join(""), context);
    this.issues = issues;
  }
}

/** A remote source cannot be reached, or holds something that cannot be used. */
export class SourceError extends PromptError {
  override readonly name: string = "SourceError";
  override readonly code: string = "ERR_PROMPT_SOURCE";
  /** The source's name. */
  readonly source: string;

  constructor(source: string, problem: string, context?: ErrorContext) {
    super(`${source}: ${problem}`, context);
    this.source = source;
  }
}

/** A file or a render went past one of the `limits`, or a prompt does not fit its `{% budget %}`. */
export class LimitError extends PromptError {
  override readonly name: string = "LimitError";
  override readonly code: string = "ERR_PROMPT_LIMIT";
  readonly limit: keyof Limits;
  /** The tokens of the budget, if that is what the text went over. `limit` is then "characters". */
  declare readonly budget?: number;

  constructor(
    problem: string,
    limit: keyof Limits,
    limits: Limits,
    at?: Location,
    remedy: string = `If that is intended, raise limits.${limit} (now ${limits[limit]}).`,
  ) {
    super(problem, { at, remedy });
    this.limit = limit;
  }
}

// promptconf/bundle is one file with its own copy of these classes. Marks make `instanceof` hold across copies.
for (const [name, kind] of Object.entries({
  PromptError,
  LoadError,
  PromptNotFoundError,
  TemplateError,
  MissingVariableError,
  MissingSecretError,
  ConfigValueError,
  ValidationError,
  ResponseError,
  SourceError,
  LimitError,
})) {
  const mark = Symbol.for(`promptconf.${name}`);
  Object.defineProperty(kind.prototype, mark, { value: true });
  Object.defineProperty(kind, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // A user's subclass inherits this method, and has no mark.
      if (this !== kind) return Function.prototype[Symbol.hasInstance].call(this, value);
      return Object(value)[mark] === true;
    },
  });
}
