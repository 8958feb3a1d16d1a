import type { Caches } from "../load/cache-files.js";
import type { CaseData, CodeDocument, LocalSource, NamedFiles, OnError, Watcher } from "../load/documents.js";
import type { Environment } from "../runtime/environment.js";
import type { Prompt } from "../runtime/prompt.js";
import type { Compiler } from "../runtime/template/contract.js";
import type { PromptError } from "../shared/errors.js";
import type { Warn } from "../shared/warnings.js";
import type { ManagerOptions } from "./options.js";
import type { LoadedSnapshot } from "./snapshot.js";
import type { FoundError } from "./validate.js";

/** What the local files, or a bundle, give one load. */
export interface Platform {
  /** The options from code, over any that were found. */
  readonly options: ManagerOptions;
  /** The environment that the process asks for. */
  readonly env: string | undefined;
  /** `NODE_ENV`, in an application where nothing else names an environment. */
  readonly nodeEnv?: string | undefined;
  /** In load order. */
  readonly sources: readonly LocalSource[];
  /** The files that options may name. */
  readonly files: NamedFiles;
  readonly caseFiles?: CaseData;
  /** Present when the `watch` option is on. It is the same for every load. */
  readonly watcher?: Watcher | undefined;
  readonly caches: Caches;
  readonly onError?: OnError;
  readonly compiler: Compiler;
  /** By file, the warning codes that its comments silence. More come as files are read. */
  readonly silenced?: ReadonlyMap<string, readonly string[]>;
  /** With `watch`, the text of each file that has been read. */
  readonly texts?: ReadonlyMap<string, string> | undefined;
  /** With the `contract` option, the prompts that it has and their check. */
  readonly contract?:
    | {
        readonly names: readonly string[];
        readonly environments: readonly string[];
        breachesOf(environment: Environment, name: string): FoundError[];
        missingSecrets(environment: Environment, name: string): FoundError[];
      }
    | undefined;
  /** Absent in a bundle, which has no compiler. */
  readonly budgetError?: (prompt: Prompt) => PromptError | undefined;
  /** With the `confine` option, puts a registered class's files under it too. */
  readonly confined?: ((document: CodeDocument) => CodeDocument) | undefined;
  /** The files and scanned folders that this load has found to be empty. */
  emptyFiles(): string[];
  /** A secret from `secrets.dir` or `secrets.env`. */
  readSecret(name: string): string | undefined;
  exportToToml(path: string | URL, snapshot: LoadedSnapshot): void;
}

/** Called for each load. It keeps the manager free of the file system and the process. */
export type OpenPlatform = (options: ManagerOptions, warn: Warn) => Platform;
