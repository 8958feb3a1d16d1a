import type { Output } from "../template/contract.js";
import { countTokens } from "./count.js";
import { countedText } from "./counted-text.js";
import { type Cut, total } from "./cuts.js";

/** One part in so many of a text is counted, to learn how dense it is. */
const SAMPLE = 32;
const LONGEST_SAMPLE = 16_384;
/** A guess errs towards too few cuts, since one more step of history then needs no second count. */
const LEEWAY = 1.02;
/** More tokens than any seam makes. */
const MARGIN = 100;
/** After so many misses the parts' counts are no guide, and the search goes on by halves. */
const MOST_MISSES = 4;

interface Fit {
  readonly cuts: readonly Cut[];
  readonly output: Output;
  /** What it has at most. Over the budget only when every cut has been made. */
  readonly tokens: number;
}

/**
 * The fewest cuts that bring a prompt within its budget. The counts of parts do not add up to that of the whole, so
 * they only say where to look. What is returned has been counted whole, or with one more step of history in it.
 */
export function fewestCuts(
  budget: number,
  upcoming: Iterator<Cut, undefined>,
  outputAfter: (cuts: number) => Output,
): Fit {
  const cuts: Cut[] = [];
  const cutAt = (index: number): Cut | undefined => {
    const next = index === cuts.length ? upcoming.next().value : undefined;
    if (next) cuts.push(next);
    return cuts[index];
  };
  const whole = outputAfter(0);
  const wholeText = countedText(whole);
  let made = guess(wholeText, budget * LEEWAY, cutAt);
  let tooFew = -1;
  let best: Fit | undefined;
  for (let misses = 0; ; misses++) {
    const output = made === 0 ? whole : outputAfter(made);
    const text = made === 0 ? wholeText : countedText(output);
    const found = { cuts: cuts.slice(0, made), output, tokens: countTokens(text) };
    let { tokens } = found;
    if (tokens > budget) {
      const next = cutAt(made);
      if (next && isAmple(next, tokens - budget, tokens / text.length))
        return { cuts: cuts.slice(0, made + 1), output: outputAfter(made + 1), tokens: budget };
      tooFew = made;
      for (let cut = cutAt(made); cut; cut = cutAt(made)) {
        made++;
        tokens -= total(cut, "tokens");
        if (tokens <= budget) break;
      }
      if (made === tooFew) return found;
    } else {
      best = found;
      const last = cuts[made - 1];
      if (!last || tokens + total(last, "tokens") - total(last, "slack") > budget) return best;
      // Try without the last cut, and without the earlier ones that seem to have room too.
      tokens += total(cuts[--made] as Cut, "tokens");
      for (; made > 0; made--) {
        tokens += total(cuts[made - 1] as Cut, "tokens");
        if (tokens > budget) break;
      }
    }
    if (!best) continue;
    const enough = best.cuts.length;
    if (enough === tooFew + 1) return best;
    made = misses < MOST_MISSES ? Math.min(Math.max(made, tooFew + 1), enough - 1) : (tooFew + enough) >> 1;
  }
}

/**
 * Whether a cut is of whole messages, and takes over twice the `excess`: both by their own count, and by their share
 * of the text. Where those two disagree, the tokenizer's counts say nothing of the whole.
 */
function isAmple(cut: Cut, excess: number, tokensPerCharacter: number): boolean {
  const counted = total(cut, "tokens") - total(cut, "slack");
  const share = total(cut, "length") * tokensPerCharacter;
  const isHistory = cut.every(({ part }) => part.opening.kind === "history");
  return isHistory && counted < 1.5 * share && Math.min(counted, share) > 2 * (excess + MARGIN);
}

/** How many cuts it will take, to judge by the length of what is left. */
function guess(text: string, budget: number, cutAt: (index: number) => Cut | undefined): number {
  if (text.length <= budget) return 0;
  const sample = text.slice(text.length / 2).slice(0, Math.min(text.length / SAMPLE + 1, LONGEST_SAMPLE));
  let [tokens, length, left] = [countTokens(sample), sample.length, text.length];
  const seemsToFit = (): boolean => (left * tokens) / length <= budget;
  for (let made = 0; ; made++) {
    const cut = !seemsToFit() && cutAt(made);
    if (!cut) return made;
    tokens += total(cut, "tokens");
    length += total(cut, "length");
    // The cut's count is a larger sample, and may show that it is not needed.
    if (seemsToFit()) return made;
    left -= total(cut, "length");
  }
}
