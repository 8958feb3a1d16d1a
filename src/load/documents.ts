import type { TemplateSource } from "../runtime/template/contract.js";
import type { LoadError, Location } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import type { Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import type { Work } from "../shared/work.js";
import type { Scalar } from "./formats/format.js";
import type { Excerpt, ParsedText } from "./formats/parse.js";

/** Where prompts come from. A source only reads; what its documents mean is decided in one place. */
export interface Source {
  /** Names it in errors, in `inspect` and in its cache file, so it must hold no password. */
  readonly name: string;
  /** Gives all that it holds now. Calls never overlap, unless one has ignored its `signal`. */
  load(context: { readonly signal: AbortSignal }): SourceContent | PromiseLike<SourceContent>;
  /** Starts calling `changed` whenever `load` may give something new. */
  watch?(changed: () => void): void | PromiseLike<void>;
  /** Frees connections. `watch` and `load` may be called again later, and then open new ones. */
  close?(): void | PromiseLike<void>;
  /** Milliseconds between loads that nothing has asked for. Default: none. */
  readonly poll?: number;
  /** Milliseconds that one call may take. Default: 5,000. */
  readonly timeout?: number;
  /** How often `ready()` tries again before it turns to the cache or fails. Default: 2. */
  readonly retries?: number;
  /** A file that keeps the last good content, without secrets, to start on while the source is down. */
  readonly cache?: string | URL;
}

/** Settings from a source: a table of sections, as a settings file has them. */
export interface SourceDocument {
  /** The release, key or path that `inspect` shows. */
  readonly source: string;
  readonly data: Table;
  /** It is treated like a `.secrets.*` file. */
  readonly secret?: boolean;
  /** The texts that its `template` keys may name, by path. */
  readonly files?: Readonly<Record<string, string>>;
}

/** All that a source holds, as plain JSON. */
export interface SourceContent {
  /** In load order. */
  readonly documents: readonly SourceDocument[];
  /** It stands in for the prompt files. Local and secret files still apply. */
  readonly replacesFiles?: boolean;
  /** The only environments that it has read. Using another is an error. Default: all. */
  readonly environments?: readonly string[];
  /** JSON Schemas, for names that no option or local module has. */
  readonly schemas?: Readonly<Record<string, Table>>;
  /** Each is given as a `PROMPT_SOURCE` warning, so it must hold no secret. */
  readonly warnings?: readonly string[];
}

/** A source on this machine. It loads synchronously, and its text files are read when they are needed. */
export interface LocalSource extends Omit<Source, "load"> {
  load(context: { readonly isReplaced: boolean; readonly onError?: OnError }): readonly Document[];
  /** The same, for a source that may take long. */
  loading?(context: Parameters<LocalSource["load"]>[0]): Work<readonly Document[]>;
}

/** Is called with a file that would stop the load, which then goes on without it. Only a review may ask for that. */
export type OnError = (error: unknown) => void;

/** Does some work, and throws its error unless `onError` takes it. */
export function orReport<T>(onError: OnError | undefined, work: () => T): T | undefined {
  if (!onError) return work();
  try {
    return work();
  } catch (error) {
    onError(error);
    return undefined;
  }
}

/** Tells when the files that loads have looked at have changed, and have then stayed the same for a moment. */
export interface Watcher {
  /** Resolves when no later change can be missed. */
  watch(changed: () => void, failed: (error: unknown) => void): Promise<void>;
  /** Whether the files are still as they were when they were last said to have changed. */
  isSteady(): Work<boolean>;
  close(): Promise<void>;
}

/** A file or include that a load leaves out, though its author may expect it to count. */
export interface Ignored {
  readonly reason: "environment" | "confined" | "nameless" | "nested include";
  readonly at: Location;
  /** The environment in the file's name, or what the include names. */
  readonly name?: string;
}

/** The lint rules for what no document keeps. They hold nothing of one load. */
export interface FileLint {
  /** For a text prompt in which no front matter was found. */
  plainText?(file: Excerpt, warn: Warn): void;
  parsed?(file: ParsedText, warn: Warn): void;
  scalars?(scalars: readonly Scalar[], file: ParsedText, warn: Warn): void;
  ignored?(ignored: Ignored, warn: Warn): void;
  /** `documents` are all but the text prompts, and `unread` the scanned files whose extension is not ours. */
  files?(documents: readonly Document[], unread: readonly string[], warn: Warn): void;
}

export interface LoadContext {
  readonly limits: Limits;
  readonly warn: Warn;
  readonly lint?: FileLint | undefined;
  /** The `confine` option: no file leads out of the root, and no module is run. */
  readonly isConfined?: boolean | undefined;
  /** Is called with the warning codes that a file's comments silence. */
  readonly silence?: ((file: string, codes: readonly string[]) => void) | undefined;
}

/** How far values may travel. Only shared ones are exported, and secret ones are never shown. */
export type Tier = "shared" | "local" | "secret";

export interface Provenance {
  /** What read it: `text`, `toml`, `env` and so on. */
  readonly loader: string;
  /** A file's path, an option or an environment variable's name. */
  readonly source: string;
  readonly tier: Tier;
}

/** A tree of values, and the way back to where each was written. */
export interface Settings extends Provenance {
  readonly data: unknown;
  /** The place of the key at `path`, or of a line and column inside its text value. */
  locate(path: readonly string[], line?: number, column?: number): Location;
  /** Absent when these settings may not name a file or module. */
  readonly files?: NamedFiles;
}

export interface TextFile {
  readonly frontMatter: Settings;
  /** Absent when the file holds front matter alone. */
  readonly template: TemplateSource | undefined;
  /** The namespace of the file's folder, where it is in a scanned one. */
  readonly namespace: string | undefined;
}

/** Reads the files that settings name. Each gives undefined when there is no such file. */
export interface NamedFiles {
  text(path: string): TextFile | undefined;
  data(path: string): Settings | undefined;
  /** Its `data` is the module's exports. */
  module(path: string): Settings | undefined;
  /** The paths that are tried for a name, for an error. */
  tried(path: string): string[];
}

export interface TextDocument extends Provenance {
  readonly kind: "text";
  readonly name: string;
  readonly section: string;
  /** Reads the file at the first call, and gives the same result or error after that. */
  read(): TextFile;
}

export interface SettingsDocument extends Settings {
  readonly kind: "settings";
  /** The namespace that its names start with. */
  readonly namespace: string;
  /** Its own name as written, without extension or environment. */
  readonly stem: string;
  /** The environment in its name, as in `rules@production.yaml`. */
  readonly section: string;
  /** Whether it must be settings, or what it holds decides. `listed` and `included` files that are data give their keys. */
  readonly role: "settings" | "settings or data" | "variables" | "listed" | "included";
  /** Where it includes a local or secret file that nothing else leads to. */
  readonly privateInclude?: Location;
  /** Whether it must be settings only because of its format. */
  readonly mayBeMeantAsData?: boolean;
}

/** A module whose exports may be schemas. */
export interface ModuleDocument extends Provenance {
  readonly kind: "module";
  /** Judges by its text, without running it. */
  mayExport(name: string): boolean;
  /** Runs it at the first call. */
  exports(): Table;
}

/** A prompt that code has registered. */
export interface CodeDocument extends Provenance {
  readonly kind: "code";
  readonly name: string;
  readonly isBlock: boolean;
  /** Its table, whose templates are read already. */
  read(): Settings;
}

/** One environment variable that has our prefix. */
export interface VariableDocument extends Provenance {
  readonly kind: "variable";
  readonly variable: string;
  /** Its name after the prefix. */
  readonly key: string;
  readonly value: string;
  readonly at: Location;
}

/** A file that was met and left alone, so that `inspect()` can say why. */
export interface SkippedDocument extends Provenance {
  readonly kind: "skipped";
  readonly reason: string;
  /** For a data file that does not parse: a template that reads one of its variables fails with its error. */
  readonly broken?: { readonly error: LoadError; readonly variables: readonly string[] };
}

export type Document =
  TextDocument | SettingsDocument | ModuleDocument | CodeDocument | VariableDocument | SkippedDocument;

/** Settings that come from code, where there is no line to point at. */
export function settingsInCode(loader: string, source: string, data: Table): Settings {
  return { loader, source, tier: "shared", data, locate: () => ({ file: source }) };
}

/** Drops a template's leading and trailing blank lines, and makes its line ends LF. */
export function templateSource(written: string, locate: TemplateSource["locate"]): TemplateSource {
  const whole = written.replace(/\r\n?/g, "\n");
  const start = whole.lastIndexOf("\n", whole.search(/[^ \t\n]|$/) - 1) + 1;
  const skipped = whole.slice(0, start).split("\n").length - 1;
  let end = whole.length;
  // Spaces that end the last line of text stay: "Answer: " may be meant.
  for (let at = end - 1; at >= start && " \t\n".includes(whole.charAt(at)); at--)
    if (whole[at] === "\n") end = at;
  return { text: whole.slice(start, end), locate: (line, column) => locate(line + skipped, column) };
}

/** A file of cases that a scan has met, and has not read. */
export interface CaseFile {
  readonly source: string;
  /** The variable that it is as data. */
  readonly variable: string;
  readonly namespace: string;
  /** Reads it as a data file. */
  document(): Document;
}

/** The case files of a load, as data that a template may read. */
export interface CaseData {
  list(): readonly CaseFile[];
  /** Shared variables, with a getter for each case file. */
  addTo(values: Table, namespace: string): Table;
}
