import { type Message, textOfMessages } from "../../shared/messages.js";
import { countTokens } from "./count.js";
import { countedText } from "./counted-text.js";
import { type History, historyAfter, Part } from "./parts.js";
import { turnsOf } from "./turns.js";

const STEPS_PER_BUDGET = 5;
/** How many tokens fewer a text may have where it joins others than it has alone. */
const TOKENS_PER_SEAM = 3;

/** What a cut takes from one part. */
export interface Loss {
  readonly part: Part;
  readonly tokens: number;
  readonly length: number;
  /** How far `tokens` may be from what the whole loses. */
  readonly slack: number;
  readonly messages: number;
}

/** What goes together: a part with those inside it, or some turns of history. */
export type Cut = readonly Loss[];

export function total(losses: readonly Loss[], key: Exclude<keyof Loss, "part">): number {
  return losses.reduce((sum, loss) => sum + loss[key], 0);
}

function textOf(messages: readonly Message[]): string {
  return messages.length === 0 ? "" : `${countedText({ text: textOfMessages(messages), messages })}\n\n`;
}

/** Takes what is left of a part and of those inside it. */
function takeWhole(part: Part, cut: number): Loss[] {
  if (part.cut < cut) return [];
  part.cut = cut;
  const inner = part.content.flatMap((item) => (item instanceof Part ? takeWhole(item, cut) : []));
  let [text, messages] = ["", 0];
  for (const item of part.content) {
    if (typeof item === "string") text += item;
    else if (!(item instanceof Part) && item.type === "history") {
      const left = historyAfter(part, item, cut).messages;
      text += textOf(left);
      messages += left.length;
    }
  }
  const slack = TOKENS_PER_SEAM * part.content.length;
  return [{ part, tokens: countTokens(text), length: text.length, slack, messages }, ...inner];
}

type Turn = Loss & { readonly indexes: readonly number[] };

/**
 * The turns of a list, in steps of about `size` tokens. Steps are measured from its first message, so they stay where
 * they are as it grows. The newest step goes turn by turn, so that a tight budget does not cost all of the history.
 */
function* stepsOf(part: Part, size: number): Generator<readonly Turn[]> {
  const { messages } = part.content[0] as History;
  const turns = turnsOf(messages, part.followsUser);
  // With no question after the list, its newest turn is the question.
  if (part.needsNewest !== false) turns.pop();
  let [step, tokens]: [Turn[], number] = [[], 0];
  for (const indexes of turns) {
    const text = textOf(indexes.map((index) => messages[index] as Message));
    const turn = {
      part,
      tokens: countTokens(text),
      length: text.length,
      slack: TOKENS_PER_SEAM,
      messages: indexes.length,
      indexes,
    };
    if (step.length > 0 && tokens + turn.tokens / 2 > size) {
      yield step;
      [step, tokens] = [[], 0];
    }
    step.push(turn);
    tokens += turn.tokens;
  }
  for (const turn of step) yield [turn];
}

/** Makes the cuts in order: the lowest priority first, and among equals the last. Each is counted when it is asked for. */
export function* cutsOf(parts: readonly Part[], budget: number): Generator<Cut, undefined> {
  let cut = 1;
  for (const part of parts.toReversed().sort((a, b) => a.opening.priority - b.opening.priority)) {
    if (part.cut < cut) continue;
    if (part.opening.kind === "part") yield takeWhole(part, cut++);
    else
      for (const step of stepsOf(part, budget / STEPS_PER_BUDGET)) {
        for (const { indexes } of step) for (const index of indexes) part.messageCuts[index] = cut;
        cut++;
        yield step;
      }
  }
}
