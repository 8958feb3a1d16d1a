import { type Diagnostic, describeDiagnostic, diagnostics, type Location } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { compareText } from "../../shared/values.js";

/** A diagnostic as `check --json` prints it, with secrets masked. `diagnosticOf` gives its facts. */
export interface Reported extends Partial<Location> {
  readonly severity: "error" | "warning";
  readonly code: string;
  /** The problem alone, without its place and remedy. */
  readonly message: string;
  readonly remedy?: string;
  /** Those that it shows in. Each is empty for an error that depends on none. */
  readonly prompts: readonly string[];
  readonly environments: readonly string[];
  readonly variants: readonly string[];
}

/** Where a diagnostic showed. */
export type Sighting = Partial<Record<"prompt" | "env" | "variant", string>>;

interface Collected extends Diagnostic, Pick<Reported, "severity"> {
  readonly sightings: Sighting[];
}

/** A diagnostic as an error's message would have it: the place, the problem, the line and the remedy. */
export function describeReported({ message, remedy, file, line, column, excerpt }: Reported): string {
  return describeDiagnostic(message, {
    at: file === undefined ? undefined : { file, line, column, excerpt },
    remedy,
  });
}

/** Settings know only the line of a key, so the caret goes to a name that the problem quotes, or to the key. */
function columnIn(excerpt: string, problem: string): number {
  const quoted = [...problem.matchAll(/"([^"]+)"/g)].map(([, name = ""]) => name);
  const words = [...excerpt.matchAll(/[\p{L}\p{N}_./-]+/gu)];
  const named = quoted.map((name) => words.findLast(([word]) => word === name)).findLast((word) => word);
  return (named?.index ?? Math.max(0, excerpt.search(/\S/))) + 1;
}

function reportedOf(collected: Collected, mask: (text: string) => string): Reported {
  const { severity, code, problem, remedy, at, sightings } = collected;
  const excerpt = at?.excerpt === undefined ? undefined : mask(at.excerpt);
  const listed = (key: keyof Sighting): string[] =>
    [...new Set(sightings.flatMap((one) => one[key] ?? []))].sort();
  const column = at?.column ?? (excerpt === undefined ? undefined : columnIn(excerpt, problem));
  const reported = {
    severity,
    code,
    message: mask(problem),
    ...(remedy && { remedy: mask(remedy) }),
    ...(at && { file: at.file }),
    ...(at?.line !== undefined && { line: at.line }),
    ...(column !== undefined && { column }),
    ...(excerpt !== undefined && { excerpt }),
    prompts: listed("prompt"),
    environments: listed("env"),
    variants: listed("variant"),
  };
  diagnostics.set(reported, collected);
  return reported;
}

/** A cycle is one problem, wherever it was entered. */
function identityOf({ code, problem, at, cycle }: Diagnostic): string {
  const parts = cycle ? [...new Set(cycle)].sort() : [problem, at?.file, at?.line, at?.column];
  return JSON.stringify([code, parts]);
}

/** Collects diagnostics, each once however often it shows. */
export class Report {
  readonly #collected = new Map<string, Collected>();

  add(severity: Reported["severity"], diagnostic: Diagnostic, sighting: Sighting = {}): void {
    const create = (): Collected => ({ ...diagnostic, severity, sightings: [] });
    remember(this.#collected, identityOf(diagnostic), create).sightings.push(sighting);
  }

  /** Errors first, then by place. */
  list(mask: (text: string) => string): Reported[] {
    return [...this.#collected.values()]
      .map((collected) => reportedOf(collected, mask))
      .sort(
        (a, b) =>
          compareText(a.severity, b.severity) ||
          compareText(a.file ?? "", b.file ?? "") ||
          (a.line ?? 0) - (b.line ?? 0) ||
          (a.column ?? 0) - (b.column ?? 0),
      );
  }
}
