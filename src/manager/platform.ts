import type { LocalSource, NamedFiles, OnFault, SourceContent } from "../load/documents.js";
import type { Library } from "../runtime/library.js";
import type { Compiler } from "../runtime/template/contract.js";
import type { Warn } from "../shared/warnings.js";
import type { ManagerOptions } from "./options.js";

/** Tells when the files that loads have looked at have changed, and have then stayed the same for a moment. */
export interface Watcher {
  /** Resolves when no later change can be missed. */
  watch(changed: () => void, failed: (error: unknown) => void): Promise<void>;
  /** Whether the files are still as they were when they were last said to have changed. */
  isSteady(): boolean;
  close(): Promise<void>;
}

/** Keeps a source's last good content. */
export interface Caches {
  read(place: string | URL, source: string): { content: unknown; lacksSecrets: boolean } | undefined;
  write(place: string | URL, source: string, content: SourceContent): void;
}

/** What the outside world gives one load. */
export interface Setup {
  /** The options from code, over any that were found. */
  readonly options: ManagerOptions;
  /** The environment that the process asks for. */
  readonly env: string | undefined;
  /** In load order. */
  readonly sources: readonly LocalSource[];
  /** The files that options may name. */
  readonly files: NamedFiles;
  /** Present when the `watch` option is on. It is the same for every load. */
  readonly watcher?: Watcher | undefined;
  readonly caches: Caches;
  readonly onFault?: OnFault;
  readonly compiler: Compiler;
  /** The files and scanned folders that this load has found to be empty. */
  emptyFiles(): string[];
  /** A secret from `secrets.dir` or `secrets.env`. */
  readSecret(name: string): string | undefined;
  exportToToml(path: string | URL, library: Library): void;
}

/** Called for each load. It keeps the manager free of the file system and the process. */
export type Platform = (options: ManagerOptions, warn: Warn) => Setup;
