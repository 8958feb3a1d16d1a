import { type Diagnostic, describeDiagnostic, diagnostics } from "./errors.js";

export type WarningCode =
  | "PROMPT_BROKEN_DATA"
  | "PROMPT_CHANGED_NUMBER"
  | "PROMPT_CONFLICT_MARKER"
  | "PROMPT_CUT_BY_COMMENT"
  | "PROMPT_DEAD_DEFAULT"
  | "PROMPT_DOTTED_ENV"
  | "PROMPT_EMPTY_TURN"
  | "PROMPT_ENCODING"
  | "PROMPT_EXPORT"
  | "PROMPT_FALLEN_KEY"
  | "PROMPT_FOREIGN_FILE"
  | "PROMPT_FOREIGN_NAME"
  | "PROMPT_FOREIGN_PLACEHOLDER"
  | "PROMPT_FOREIGN_ROLE"
  | "PROMPT_IGNORED"
  | "PROMPT_JAVASCRIPT"
  | "PROMPT_JOINED_LINES"
  | "PROMPT_LOST_CONTENT"
  | "PROMPT_MISSPELT_SETTING"
  | "PROMPT_NEAR_VARIABLE"
  | "PROMPT_NO_TOOLS"
  | "PROMPT_OTHER_ENV"
  | "PROMPT_PASTED_CHARACTER"
  | "PROMPT_READ_AS_TABLE"
  | "PROMPT_REFERENCE_AS_TEXT"
  | "PROMPT_RELOAD"
  | "PROMPT_SCHEMA_KEYWORD"
  | "PROMPT_SECTION_AS_DATA"
  | "PROMPT_SMALL_BUDGET"
  | "PROMPT_SOURCE"
  | "PROMPT_STRAY_ESCAPE"
  | "PROMPT_TAKEN_AS_WRITTEN"
  | "PROMPT_TRAILING_COMMA"
  | "PROMPT_UNCHOSEN_ENV"
  | "PROMPT_UNKNOWN_ENV"
  | "PROMPT_UNMATCHED"
  | "PROMPT_UNRENDERED_TAG"
  | "PROMPT_YAML_WORD";

/** Something that may be a mistake, but does not stop a prompt from rendering. */
export interface PromptWarning {
  readonly code: WarningCode;
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

type Details = Omit<Diagnostic, "code" | "problem">;

export type Warn = (code: WarningCode, problem: string, details?: Details) => void;

export function createWarning(code: WarningCode, problem: string, details: Details = {}): PromptWarning {
  const { at } = details;
  const warning = Object.freeze({
    code,
    message: describeDiagnostic(problem, details),
    ...(at && { file: at.file }),
    ...(at?.line !== undefined && { line: at.line }),
  });
  diagnostics.set(warning, { ...details, problem });
  return warning;
}

export function emitWarning({ message, code }: PromptWarning): void {
  try {
    globalThis.process.emitWarning(message, { type: "PromptWarning", code });
  } catch {
    // An edge runtime may have no process, or one whose functions throw.
    console.warn(`[${code}] PromptWarning: ${message}`);
  }
}
