import type { Message } from "../../shared/messages.js";

// What the server and its page say to each other. They ship together, so this may change in any release.

/** An error or a warning, with its message taken apart. */
export interface ShownDiagnostic {
  readonly severity: "error" | "warning";
  readonly summary: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** The line's text, or a window on it, and where in that the caret stands, from 0. */
  readonly excerpt?: { readonly text: string; readonly caret?: number };
  readonly remedy?: string;
  /** Its file is one that the studio can open. */
  readonly isEditable?: boolean;
}

export interface Selection {
  readonly env: string;
  /** Without it, the one that the settings select. */
  readonly variant?: string;
  /** A commit, in place of the work tree. */
  readonly ref?: string;
}

export interface ListedCommit {
  readonly ref: string;
  readonly subject: string;
}

/** Unsaved texts, by file. */
export type Drafts = Readonly<Record<string, string>>;

export interface OpenFile {
  readonly file: string;
  readonly text: string;
  /** Changes with any byte of the file. Empty when there is no such file. */
  readonly revision: string;
}

/** Its `revision` is the one that the text was made from. */
export interface SaveRequest extends OpenFile {
  readonly asUtf8?: boolean;
}

/** Has one of these. */
export interface SaveOutcome {
  readonly saved?: OpenFile;
  /** What the disk holds instead. */
  readonly conflict?: OpenFile;
  /** Says which character the file's encoding lacks. */
  readonly unencodable?: string;
}

/** The name of each SDK, and the call that takes its request. */
export const SDKS = {
  openai: { name: "OpenAI Chat", call: "openai.chat.completions.create" },
  responses: { name: "OpenAI Responses", call: "openai.responses.create" },
  anthropic: { name: "Anthropic", call: "anthropic.messages.create" },
  gemini: { name: "Gemini", call: "ai.models.generateContent" },
  ai: { name: "AI SDK", call: "generateText" },
} as const;
export type Sdk = keyof typeof SDKS;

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
  /** Tells projects of one name apart, in the browser's storage. */
  readonly projectId: string;
  /** Whether this page may edit and run. It is locked without the token. */
  readonly access: "open" | "locked" | "read-only";
  /** The provider or module that runs prompts, if there is one. */
  readonly model?: string;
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
  /** What was left out to fit the budget, in words. */
  readonly dropped: readonly string[];
  readonly model?: string;
  /** For the SDK that was asked for. `omitted` are the settings that are not in it. */
  readonly request?: {
    readonly sdk: Sdk;
    readonly text?: string;
    readonly omitted?: readonly string[];
    readonly problem?: ShownDiagnostic;
  };
}

export interface FormValues {
  /** What the form holds. Names that this prompt does not have are left out of the render. */
  readonly values?: Readonly<Record<string, unknown>>;
  /** Passed whatever their names, for hooks and prompts in code. */
  readonly extra?: Readonly<Record<string, unknown>>;
  readonly useSamples?: boolean;
}

export interface CasesRequest {
  /** The prompt's. */
  readonly name: string;
  readonly drafts?: Drafts;
}

export interface Side extends Selection {
  /** Leaves the drafts out. */
  readonly isSaved?: boolean;
}

export interface PreviewRequest extends CasesRequest, Side, FormValues {
  readonly sdk?: Sdk;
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
  /** The files behind it that can be edited, its own template first. */
  readonly files?: readonly string[];
  readonly output?: Output;
  /** Says which secret this machine lacks. A stand-in was used, so that the prompt can be read all the same. */
  readonly missingSecret?: string;
  readonly problem?: ShownDiagnostic;
}

export interface ShownCase {
  readonly name: string;
  readonly variables: Readonly<Record<string, unknown>>;
  readonly env?: string;
  readonly variant?: string;
  /** Each as one line. */
  readonly assert: readonly string[];
  /** Changes with any of the above. */
  readonly revision: string;
}

export interface CaseList {
  /** It need not exist yet. */
  readonly file?: string;
  readonly cases: readonly ShownCase[];
  readonly problems: readonly ShownDiagnostic[];
}

/** Saves the form as the case named `title`. To change a case, it must have that one's `revision`. */
export interface KeepRequest extends PreviewRequest {
  readonly title: string;
  readonly assert: readonly string[];
  /** The case names its environment and variant. */
  readonly isPinned: boolean;
  readonly revision?: string;
}

export interface Job {
  /** An index into the request's `sides`. */
  readonly side: number;
  readonly case?: string;
}

export interface RunRequest extends CasesRequest {
  readonly sides: readonly Side[];
  readonly jobs: readonly Job[];
  /** With it, a job takes only the assertions from its case. */
  readonly form?: FormValues;
}

export interface ShownResult extends Selection {
  /** It is open while an assertion waits for a reply. */
  readonly verdict: "passed" | "failed" | "open";
  readonly problem?: ShownDiagnostic;
  readonly assertions: readonly {
    readonly text: string;
    readonly status: "passed" | "failed" | "error" | "skipped";
    /** The parts of one that failed, and their values as JSON. */
    readonly values: readonly (readonly [string, string])[];
    readonly problem?: string;
  }[];
  readonly model?: string;
  readonly reply?: {
    readonly text: string;
    readonly toolCalls: readonly { readonly name: string; readonly arguments: unknown }[];
    readonly by?: string;
    readonly ms?: number;
    readonly tokens?: number;
    /** Why the provider ended it early. */
    readonly stopped?: string;
    /** It is in the file of replies, which `promptconf test` replays. */
    readonly isRecorded: boolean;
  };
  /** Changes with the request. */
  readonly stamp: string;
}

/** One line of a run's stream: a job's reply has `text` from the offset `from` on, or the job has ended. */
export interface RunEvent {
  readonly job: number;
  readonly from?: number;
  readonly text?: string;
  readonly result?: ShownResult;
}

/** What each route under /api/ takes, and what it answers. One that is asked without a request is a GET. */
export interface Routes {
  catalog: [request: undefined, answer: Catalog];
  commits: [request: undefined, answer: ListedCommit[]];
  problems: [request: Pick<CasesRequest, "drafts"> | undefined, answer: ListedDiagnostic[]];
  preview: [request: PreviewRequest, answer: Preview];
  cases: [request: CasesRequest, answer: CaseList];
  check: [request: RunRequest, answer: ShownResult[]];
  open: [request: Pick<OpenFile, "file">, answer: OpenFile];
  save: [request: SaveRequest, answer: SaveOutcome];
  keep: [request: KeepRequest, answer: ShownCase];
}
