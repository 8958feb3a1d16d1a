import { compileFixedText, GAP } from "../compiler/fixed-text.js";
import { estimateTokens } from "../runtime/budget/estimate-tokens.js";
import { defaultInSchema } from "../runtime/input.js";
import type { Linked } from "../runtime/linked.js";
import type { Prompt } from "../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../runtime/reach.js";
import type { Template } from "../runtime/template/contract.js";
import { locate } from "../runtime/template/place.js";
import { renderTemplate } from "../runtime/template/render.js";
import { diagnosticOf, LimitError, type Location, PromptError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { isBlock } from "../shared/names.js";
import { leavesOf } from "../shared/values.js";
import { snapshotOf } from "./snapshot.js";

/** It only spares the work for the many prompts that have no such tag. */
const MAY_HAVE_BUDGET = /\{%\W*budget/;
const GAPS_AND_SPACE = new RegExp(`[\\s${GAP}]+`, "g");

/** Not a function, a provider or an instance, whose value is only known at a render, and not the placeholder null. */
function isData(value: unknown): boolean {
  const isPlain = (leaf: unknown): boolean => Object(leaf) !== leaf;
  return value !== undefined && value !== null && leavesOf(value).every(isPlain);
}

/** White space beside a gap counts as one space, since a role marker in the gap would trim it. */
function withoutGaps(text: string): string {
  const shortened = (run: string): string => (!run.includes(GAP) ? run : /\s/.test(run) ? " " : "");
  return text.replace(GAPS_AND_SPACE, shortened).trim();
}

function giveUp(): never {
  throw new PromptError("Only a render can tell this text.");
}

/** A prompt's template with only its fixed text and stored values. It adds the places of its budgets to `budgets`. */
function fixedTemplateOf(prompt: Prompt, budgets: (() => Location)[]): Template {
  const { options } = snapshotOf(prompt).compilations;
  const templates = new Map<Linked, Template>();
  const assigned = new Set<string>();

  function cutDown(linked: Linked): Template {
    const stored = (name: string): unknown =>
      name === "today" ? undefined : unlessBroken(() => linked.lookup(name) ?? defaultInSchema(prompt, name));
    const { source, syntax } = linked.compiled;
    const fixed = syntax && compileFixedText(linked.compiled, options, (name) => isData(stored(name)));
    for (const name of fixed?.assigned ?? []) assigned.add(name);
    for (const offset of fixed?.budgets ?? []) budgets.push(() => locate(source, offset));
    return {
      name: linked.name,
      // A raw template has no syntax, and is all fixed.
      compiled: fixed ? (fixed.compiled ?? giveUp()) : linked.compiled,
      lookup: (name) => (assigned.has(name) ? giveUp() : stored(name)),
      resolve(kind, name) {
        const target = linked.resolve(kind, name);
        return target && remember(templates, target, cutDown);
      },
      isNamespace: (name) => linked.isNamespace(name),
      advise: () => undefined,
    };
  }
  return cutDown(prompt.template);
}

function findError(prompt: Prompt): PromptError | undefined {
  const reached = unlessBroken(() => reachedFrom(prompt.template)) ?? [];
  // A block is judged in the prompts that include it, whose variables win over its own.
  if (
    isBlock(prompt.name) ||
    !reached.some(({ template }) => MAY_HAVE_BUDGET.test(template.chain.source.text))
  )
    return undefined;
  const { limits, filters, tokenizer } = snapshotOf(prompt);
  const budgets: (() => Location)[] = [];
  let tokens = 0;
  const count = (text: string): number => {
    tokens = (tokenizer ?? estimateTokens)(withoutGaps(text));
    return tokens;
  };
  try {
    renderTemplate(
      fixedTemplateOf(prompt, budgets),
      {},
      { filters, limits, tokenizer: count, readSecret: giveUp },
    );
    return undefined;
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    const budget = error instanceof LimitError ? error.budget : undefined;
    const isAtBudget = budgets.some((at) => at().file === error.file && at().line === error.line);
    if (error.code === "ERR_PROMPT_TEMPLATE" && isAtBudget) return error;
    // A caller's variables may mend any other failure.
    if (budget === undefined) return undefined;
    const problem = `The fixed text of "${prompt.name}" has ${tokens} tokens, over its budget of ${budget}.`;
    const remedy = `Raise the budget, or put some of the text in {% optional %}.${
      tokenizer ? "" : " This count is an estimate: if your manager has a tokenizer, name it with --config."
    }`;
    return Object.assign(new LimitError(problem, "characters", limits, diagnosticOf(error).at, remedy), {
      budget,
    });
  }
}

/** A reload asks twice: once to warn, and once to compare. */
const found = new WeakMap<Prompt, PromptError | null>();

/** The error if a prompt's budget cannot hold the text that every render prints, or is no number of tokens. */
export function budgetError(prompt: Prompt): PromptError | undefined {
  return remember(found, prompt, () => findError(prompt) ?? null) ?? undefined;
}
