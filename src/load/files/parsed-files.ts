import type { Warn } from "../../shared/warnings.js";
import type { LoadContext } from "../documents.js";

interface Parsed {
  readonly text: string;
  /** Its format, or whether it may have front matter. */
  readonly how: unknown;
  readonly value: unknown;
  readonly warnings: readonly Parameters<Warn>[];
}

/** A parsed file keeps its context, which therefore must hold nothing of one load. */
function contextFor({ limits, lint }: LoadContext, warnings: Parameters<Warn>[]): LoadContext {
  return { limits, lint, warn: (...warning) => void warnings.push(warning) };
}

/** What one load has parsed, for the next: a reload parses only the files whose text has changed. */
export class ParsedFiles {
  readonly #files = new Map<string, Parsed>();
  readonly #earlier: ReadonlyMap<string, Parsed> | undefined;

  /** `settings` is all else that decides what a text parses to. */
  constructor(
    readonly settings = "",
    earlier?: ParsedFiles,
  ) {
    if (earlier?.settings === settings)
      this.#earlier = earlier.#files.size > 0 ? earlier.#files : earlier.#earlier;
  }

  get<T>(
    path: string,
    text: string,
    how: unknown,
    context: LoadContext,
    parse: (context: LoadContext) => T,
  ): T {
    let parsed = this.#earlier?.get(path);
    if (parsed?.text !== text || parsed.how !== how) {
      const warnings: Parameters<Warn>[] = [];
      parsed = { text, how, value: parse(contextFor(context, warnings)), warnings };
    }
    this.#files.set(path, parsed);
    for (const warning of parsed.warnings) context.warn(...warning);
    return parsed.value as T;
  }
}
