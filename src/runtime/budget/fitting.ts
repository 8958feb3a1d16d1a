import { LimitError, type Location } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { assemble } from "../chat/assemble.js";
import type { DroppedPart, Output, TemplateSource } from "../template/contract.js";
import type { Site } from "../template/pieces.js";
import { locate } from "../template/place.js";
import type { Sink } from "../template/sink.js";
import { current } from "../template/state.js";
import { type Cut, cutsOf, type Loss, total } from "./cuts.js";
import { layoutOf, type Part, piecesAfter } from "./parts.js";
import { fewestCuts } from "./search.js";

const places = new WeakMap<TemplateSource, Map<number, Location>>();

function placeOf({ source, offset }: Site): Location {
  const known = remember(places, source, () => new Map<number, Location>());
  return remember(known, offset, () => locate(source, offset));
}

/** One entry for each part, however many cuts it took. */
function reportOf(cuts: readonly Cut[]): DroppedPart[] {
  const byPart = new Map<Part, Loss[]>();
  for (const loss of cuts.flat()) remember(byPart, loss.part, () => []).push(loss);
  return [...byPart].flatMap(([{ opening }, losses]) => {
    const { kind, name, priority } = opening;
    const messages = total(losses, "messages");
    if (kind === "history" && messages === 0) return [];
    const { file, line } = placeOf(opening);
    return Object.freeze({
      kind,
      ...(name !== undefined && { name }),
      priority,
      tokens: total(losses, "tokens"),
      ...(kind === "history" && { messages }),
      file,
      ...(line !== undefined && { line }),
    });
  });
}

/** Ends a render that has met a budget or an optional part. */
export class Fitting {
  /** What the prompts that code printed in this one have dropped for their own budgets. */
  readonly dropped: DroppedPart[] = [];

  finish(written: string | Sink): Output {
    const { pieces, hasRoles } =
      typeof written === "string" ? { pieces: [written], hasRoles: false } : written;
    const { content, parts, budget } = layoutOf(pieces);
    const outputAfter = (cuts: number): Output => {
      const left = piecesAfter(content, cuts);
      const isText = !hasRoles && left.every((piece) => typeof piece === "string");
      return isText ? { text: left.join(""), messages: undefined } : assemble(left, hasRoles);
    };
    const { output, cuts, tokens } = budget
      ? fewestCuts(budget.tokens, cutsOf(parts, budget.tokens), outputAfter)
      : { output: outputAfter(0), cuts: [], tokens: 0 };
    if (budget && tokens > budget.tokens) {
      const problem = `What must stay of this prompt has ${tokens} tokens, over its budget of ${budget.tokens}.`;
      const remedy = "Raise it, make more of the prompt optional, or cut a long value with truncate_tokens.";
      const error = new LimitError(problem, "characters", current().options.limits, placeOf(budget), remedy);
      throw Object.assign(error, { budget: budget.tokens });
    }
    const dropped = this.dropped.concat(reportOf(cuts));
    return dropped.length === 0 ? output : { ...output, dropped: Object.freeze(dropped) };
  }
}

export function currentFitting(): Fitting {
  const render = current();
  render.fitting ??= new Fitting();
  return render.fitting;
}
