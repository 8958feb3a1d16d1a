import { basename } from "node:path";
import type { Document, LocalSource } from "../../load/documents.js";
import { parseFileName } from "../../load/files/file-name.js";
import type { FileSource } from "../../load/files/file-source.js";
import { withCaseData } from "../../manager/case-data.js";
import { type Application, Core } from "../../manager/core.js";
import { fileSourceOf, localPlatform } from "../../manager/local.js";
import type { ManagerOptions } from "../../manager/options.js";
import { packageOptions } from "../../manager/package-options.js";
import type { OpenPlatform, Platform } from "../../manager/platform.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { unlessBroken } from "../../runtime/reach.js";
import { secretTexts } from "../../runtime/secrets.js";
import { diagnosticOf, PromptError } from "../../shared/errors.js";
import type { PromptWarning } from "../../shared/warnings.js";

export interface LoadOptions {
  /** Over the application's own. */
  readonly options?: ManagerOptions;
  /** Leaves out what no checkout has: local files, secret files and environment variables. */
  readonly isShared?: boolean;
  /** Puts other files in the place of those that the options name. */
  readonly redirect?: (files: FileSource) => FileSource;
}

/** Whether a load failed for a file or folder that is not there. */
export function isAbsence(error: PromptError): boolean {
  const { code } = (error.cause ?? {}) as NodeJS.ErrnoException;
  return code === "ENOENT" || diagnosticOf(error).isAbsent === true;
}

/** A manager like the application's, on its files alone: it writes nothing, and asks no remote source. */
export function coreAside(application: Application, options: ManagerOptions, open: OpenPlatform): Core {
  const aside = { ...application.options, ...options, sources: [], watch: false, autoExport: false };
  const core = new Core(aside, open, () => ({}));
  core.registered = application.registered;
  core.validators = application.validators;
  return core;
}

/** The application's files, loaded aside. It goes on past broken ones. */
export class ReviewLoad {
  readonly core: Core;
  readonly snapshot: LoadedSnapshot;
  /** Each of these would have stopped an ordinary load. */
  readonly errors: PromptError[] = [];
  /** More come as prompts are read. Empty if the options have their own `onWarning`. */
  readonly warnings: PromptWarning[] = [];
  /** The local, secret and `.env` files that are named, but that this machine lacks. */
  readonly lacking: string[] = [];
  /** The values in secret files, also in those that were left out. */
  readonly secrets: string[] = [];
  /** The folder that its files' names start from. */
  root = "";
  readonly #how: LoadOptions;

  constructor(application: Application, how: LoadOptions = {}) {
    this.#how = how;
    const onWarning = (warning: PromptWarning): void => void this.warnings.push(warning);
    this.core = coreAside(application, { onWarning, ...how.options }, this.#platform);
    this.snapshot = this.core.loaded = withCaseData(this.core.snapshot);
  }

  #open(...[options, warn]: Parameters<OpenPlatform>): Platform {
    try {
      return localPlatform()(options, warn);
    } catch (error) {
      if (!(error instanceof PromptError)) throw error;
      const openWith = (dotenv: ManagerOptions["dotenv"]): Platform =>
        localPlatform()({ ...options, dotenv }, warn);
      // If the error is in no `.env` file, this throws it again.
      const { disk } = fileSourceOf(openWith(false));
      this.#note(error, true);
      const named = [options.dotenv ?? packageOptions(disk).dotenv ?? []].flat();
      return openWith(
        named.flatMap((file) =>
          typeof file !== "boolean" && unlessBroken(() => openWith(file)) ? file : [],
        ),
      );
    }
  }

  #note(error: PromptError, isPrivate: boolean): void {
    if (isPrivate && this.#how.isShared) return;
    if (isPrivate && isAbsence(error)) this.lacking.push(error.file ?? "");
    else this.errors.push(error);
  }

  #kept(documents: readonly Document[]): readonly Document[] {
    for (const document of documents)
      if (document.kind === "settings" && document.tier === "secret")
        this.secrets.push(...secretTexts(document.data));
    return this.#how.isShared ? documents.filter(({ tier }) => tier === "shared") : documents;
  }

  readonly #platform: OpenPlatform = (options, warn) => {
    const platform = this.#open(options, warn);
    const named = fileSourceOf(platform);
    const files = this.#how.redirect?.(named) ?? named;
    this.root = files.disk.root;
    const sources = platform.sources.map((source): LocalSource => {
      const used = source === named ? files : source;
      const load: LocalSource["load"] = (context) => {
        const documents = this.#kept(used.load(context));
        if (used === files && !this.#how.isShared) this.lacking.push(...files.lacking);
        return documents;
      };
      return { name: used.name, load };
    });
    const onError = (error: unknown): void => {
      if (!(error instanceof PromptError)) throw error;
      const { tier = "shared" } = parseFileName(basename(error.file ?? ""), files.options.formats) ?? {};
      this.#note(error, tier !== "shared");
    };
    return { ...platform, sources, files: files.namedFiles, caseFiles: files.caseFiles, onError };
  };
}
