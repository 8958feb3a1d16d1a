import type { Message } from "../../shared/messages.js";

// What the server and its page say to each other. They ship together, so this may change in any release.

/** An error or a warning, with its message taken apart. */
export interface ShownDiagnostic {
  readonly severity: "error" | "warning";
  readonly summary: string;
  readonly file?: string;
  readonly line?: number;
  /** The line's text, or a window on it, and where in that the caret stands, from 0. */
  readonly excerpt?: { readonly text: string; readonly caret?: number };
  readonly remedy?: string;
}

export interface Selection {
  readonly env: string;
  /** Without it, the one that the settings select. */
  readonly variant?: string;
}

export interface ListedDiagnostic extends ShownDiagnostic {
  /** The prompts that it breaks, and the environments in which it does, the one in use first. */
  readonly prompts: readonly string[];
  readonly envs: readonly string[];
  /** Set when it shows only in a variant. */
  readonly variant?: string;
}

export interface ListedPrompt {
  readonly name: string;
  readonly description?: string;
  readonly isBlock: boolean;
}

export interface Catalog {
  readonly project: string;
  readonly env: string;
  readonly envs: readonly string[];
  readonly prompts: readonly ListedPrompt[];
  /** Why nothing can be loaded now. The lists are then those of the last load that worked. */
  readonly failure?: ShownDiagnostic;
}

export interface Field {
  readonly name: string;
  readonly isRequired: boolean;
  readonly format: "text" | "json";
  readonly type?: string;
  readonly description?: string;
  readonly choices?: readonly unknown[];
  /** The value that the files or the input schema give it. */
  readonly stored?: unknown;
  readonly sample: unknown;
}

export interface Setting {
  readonly value: unknown;
  readonly source: string;
  readonly section: string;
  readonly layer: string;
}

export interface ConfigEntry extends Setting {
  readonly key: string;
  readonly overrode: readonly Setting[];
}

export interface SourceText {
  readonly name: string;
  readonly file: string;
  /** Absent when the text's lines are not the file's, as in a quoted string. */
  readonly firstLine?: number;
  readonly text: string;
}

export interface Output {
  readonly messages: readonly Message[];
  /** Of the text as it is shown. */
  readonly tokens: number;
  readonly isEstimate: boolean;
  /** Absent when the text depends on a secret. */
  readonly hash?: string;
  readonly fingerprint: string;
}

export interface PreviewRequest extends Selection {
  readonly name: string;
  /** What the form holds. Names that this prompt does not have are left out of the render. */
  readonly values: Readonly<Record<string, unknown>>;
  /** Passed whatever their names, for hooks and prompts in code. */
  readonly extra: Readonly<Record<string, unknown>>;
  readonly useSamples: boolean;
}

/** As much of a prompt as can be worked out. A part that a problem hides is absent. */
export interface Preview extends Selection {
  readonly name: string;
  readonly variants?: readonly string[];
  readonly fields?: readonly Field[];
  /** Code makes its text, so only an input schema can tell its variables. */
  readonly isCode?: boolean;
  /** The variables that a sample stood in for. */
  readonly sampled?: readonly string[];
  readonly config?: readonly ConfigEntry[];
  /** Its own template, then those that it includes. */
  readonly sources?: readonly SourceText[];
  readonly output?: Output;
  /** Says which secret this machine lacks. A stand-in was used, so that the prompt can be read all the same. */
  readonly missingSecret?: string;
  readonly problem?: ShownDiagnostic;
}
