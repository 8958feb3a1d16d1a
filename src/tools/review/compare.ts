import type { Environment } from "../../runtime/environment.js";
import { diagnosticOf } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { compareText } from "../../shared/values.js";
import { type Change, changesBetween, identityOf } from "./changes.js";
import type { OnProgress } from "./search.js";
import { PromptSummary } from "./summary.js";

/** How one prompt, or one of its variants, differs. */
export interface Difference {
  readonly name: string;
  /** Absent for the prompt as it renders when code chooses no variant. */
  readonly variant?: string;
  readonly status: "added" | "removed" | "changed";
  /** Those in which it differs in just this way. */
  readonly environments: readonly string[];
  readonly changes: readonly Change[];
  /** Why one side could be read only in part. */
  readonly errorBefore?: string;
  readonly errorAfter?: string;
}

/** What a prompt has without following any name. */
const OWN_KINDS: readonly Change["kind"][] = ["template", "config", "setting"];

type Found = Omit<Difference, "name" | "environments">;
type Gathered = Difference & { environments: string[] };

function problemIn(summary: PromptSummary | undefined): string | undefined {
  return summary?.error && diagnosticOf(summary.error).problem;
}

/** Nothing, if it has no change and no error has come or gone. */
function found(
  status: Found["status"],
  changes: Change[],
  before?: PromptSummary,
  after?: PromptSummary,
): Found[] {
  if (status === "changed" && changes.length === 0 && problemIn(before) === problemIn(after)) return [];
  const [errorBefore, errorAfter] = [before?.error?.message, after?.error?.message];
  return [{ status, changes, ...(errorBefore && { errorBefore }), ...(errorAfter && { errorAfter }) }];
}

function compared(before: PromptSummary, after: PromptSummary): Change[] {
  if (!before.prompt || !after.prompt) return [];
  // What a broken side lacks may only be hidden.
  const mayBeHidden = (change: Change): boolean =>
    !OWN_KINDS.includes(change.kind) &&
    Boolean((before.error && !("before" in change)) || (after.error && !("after" in change)));
  return changesBetween(before, after).filter((change) => !mayBeHidden(change));
}

function variantsOf({ prompt }: PromptSummary): readonly string[] {
  return prompt?.resolved.variants ?? [];
}

/** Compares pairs of environments, and gathers what differs alike in several. */
export class Comparison {
  /** The prompts that have an error on each side, whether or not they differ. */
  readonly broken = { before: new Set<string>(), after: new Set<string>() };
  readonly #differences = new Map<string, Gathered>();

  add(before: Environment, after: Environment, onProgress?: OnProgress): void {
    const names = [...new Set([...before.names(), ...after.names()])];
    for (const [index, name] of names.entries()) {
      for (const difference of this.#differencesOf(before, after, name)) {
        const identity = JSON.stringify({ name, ...difference, changes: difference.changes.map(identityOf) });
        const known = remember(
          this.#differences,
          identity,
          (): Gathered => ({ name, ...difference, environments: [] }),
        );
        known.environments.push(...new Set([before.env, after.env]));
      }
      onProgress?.(index + 1, names.length);
    }
  }

  /** By name, each prompt before its variants. */
  list(): Difference[] {
    return [...this.#differences.values()].sort(
      (a, b) => compareText(a.name, b.name) || compareText(a.variant ?? "", b.variant ?? ""),
    );
  }

  #differencesOf(earlier: Environment, later: Environment, name: string): Found[] {
    const summarize = (side: "before" | "after", variant?: string): PromptSummary => {
      const summary = new PromptSummary(side === "before" ? earlier : later, name, variant);
      if (summary.error) this.broken[side].add(name);
      return summary;
    };
    const before = earlier.has(name) ? summarize("before") : undefined;
    const after = later.has(name) ? summarize("after") : undefined;
    const status = before && after ? "changed" : after ? "added" : "removed";
    const changes =
      before && after
        ? compared(before, after)
        : changesBetween(before, after).filter(({ kind }) => OWN_KINDS.includes(kind));
    const own = found(status, changes, before, after);
    if ([before, after].some((side) => side && !side.prompt)) return own;

    const [had, has] = [before ? variantsOf(before) : [], after ? variantsOf(after) : []];
    const isSelecting =
      before && after && (before.prompt?.resolved.variant ?? after.prompt?.resolved.variant);
    const listed = new Set(changes.map(identityOf));
    const ofVariant = (variant: string): Found[] => {
      if (variant !== DEFAULT_SECTION && !had.includes(variant)) {
        const added = summarize("after", variant);
        const sets = compared(summarize("after", DEFAULT_SECTION), added).filter(
          ({ kind }) => kind !== "setting",
        );
        return found("added", sets, undefined, added);
      }
      if (variant !== DEFAULT_SECTION && !has.includes(variant)) return found("removed", []);
      const [was, is] = [summarize("before", variant), summarize("after", variant)];
      const more = compared(was, is).filter((change) => !listed.has(identityOf(change)));
      const hasOwnError = problemIn(was) !== problemIn(before) || problemIn(is) !== problemIn(after);
      return more.length > 0 || hasOwnError ? found("changed", more, was, is) : [];
    };
    const variants = new Set([...(isSelecting ? [DEFAULT_SECTION] : []), ...had, ...has]);
    return [
      ...own,
      ...[...variants].flatMap((variant) => ofVariant(variant).map((one) => ({ variant, ...one }))),
    ];
  }
}
