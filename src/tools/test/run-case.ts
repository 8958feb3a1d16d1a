import { countedText } from "../../runtime/budget/counted-text.js";
import { estimateTokens } from "../../runtime/budget/estimate-tokens.js";
import type { Host } from "../../runtime/host.js";
import { maskDeep } from "../../runtime/secrets.js";
import { type Location, ResponseError } from "../../shared/errors.js";
import { once } from "../../shared/memo.js";
import { normalizeEnv } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import { CaseReplies, NoReply, type Question, type ReplyOptions } from "./case-replies.js";
import type { Assertion, Case, Suite } from "./cases.js";
import { Expression, REPLY_NAMES } from "./expression.js";
import { checkFields } from "./fields.js";
import { judgeNamed, variablesOfJudge, verdictOf } from "./judge.js";
import { Renderer } from "./render.js";
import type { Recorded } from "./replies.js";
import { type AssertionResult, type CaseResult, type Problem, problemOf } from "./result.js";

export interface RunOptions extends ReplyOptions {
  /** Over the case's own. */
  readonly env?: string | undefined;
  readonly variant?: string | undefined;
  /** Gets a reply though no assertion reads it. */
  readonly wantsReply?: boolean | undefined;
}

type Outcome = Pick<AssertionResult, "status" | "values" | "problem">;

/** Renders a case and judges each assertion. `host` has the hooks and validators. It rejects only when it is aborted. */
export async function runCase(
  host: Host,
  { snapshot, disk }: Suite,
  subject: Case,
  options: RunOptions = {},
): Promise<CaseResult> {
  const { env = subject.env ?? host.env, variant = subject.variant, sample = 1, signal, finish } = options;
  const renderer = new Renderer(host, snapshot, normalizeEnv(env));
  const replies = new CaseReplies(disk, subject, renderer, options);
  let problem: Problem | undefined;
  let reply: Recorded | undefined;

  function problemAt(at: Location, error: unknown): Problem {
    signal?.throwIfAborted();
    if (finish?.aborted && error === finish.reason) throw error;
    return problemOf(error, at);
  }

  function fail(error: unknown): undefined {
    if (!(error instanceof NoReply)) problem = problemAt(subject.at, error);
  }

  const question = await replies.question(subject.prompt, variant, subject.variables).catch(fail);
  const rendered = question && {
    text: question.text,
    messages: question.messages,
    config: question.config,
    dropped: question.dropped,
    tokens: (snapshot.tokenizer ?? estimateTokens)(countedText(question)),
  };
  const fetchReply = once(async () => {
    reply = await question?.answer().catch(fail);
  });

  /** The values of an assertion's names. Only one that reads the reply costs a call. */
  async function scopeFor(names: readonly string[]): Promise<Table> {
    if (rendered && !names.some((name) => REPLY_NAMES.includes(name))) return rendered;
    await fetchReply();
    if (!question || !reply) throw new NoReply();
    const parsed = names.includes("parsed") ? question.parse(reply.text) : undefined;
    return { ...rendered, reply: reply.text, tool_calls: reply.tool_calls ?? [], parsed };
  }

  const judgesAsked: string[] = [];
  async function ask(written: string, own: Table, at: Location): Promise<Outcome> {
    const judge = renderer.node(judgeNamed(snapshot, subject.prompt, written, at));
    judgesAsked.push(judge.name);
    const count = judgesAsked.filter((name) => name === judge.name).length;
    const slot = { variant: question?.variant, judge: count > 1 ? `${judge.name} ${count}` : judge.name };
    const names = variablesOfJudge(judge, own, at);
    const given = Object.entries({ ...subject.variables, ...(await scopeFor(names)), ...own });
    const variables = Object.fromEntries(given.filter(([name]) => names.includes(name)));
    const { answer } = await replies.question(judge.name, undefined, variables, slot);
    const { passed, reason } = verdictOf((await answer()).text, judge.name, at);
    return { status: passed ? "passed" : "failed", values: { reason } };
  }

  async function evaluate(assertion: Assertion): Promise<Outcome> {
    const { at } = assertion;
    try {
      if ("judge" in assertion) return await ask(assertion.judge, assertion.variables ?? {}, at);
      const expression = new Expression(assertion.expression, at, snapshot);
      const scope = await scopeFor(expression.names);
      checkFields(expression, scope, question as Question);
      return expression.holds(scope)
        ? { status: "passed" }
        : { status: "failed", values: expression.values(scope) };
    } catch (error) {
      if (error instanceof NoReply) return { status: "skipped" };
      const isUnparsed = error instanceof ResponseError && !("judge" in assertion);
      return {
        status: "error",
        problem: problemAt(at, error),
        ...(isUnparsed && { values: { reply: reply?.text } }),
      };
    }
  }

  if (options.wantsReply) await fetchReply();
  const assertions: AssertionResult[] = [];
  for (const assertion of subject.assertions) {
    const text = "judge" in assertion ? `judge: ${assertion.judge}` : assertion.expression;
    assertions.push({ text, at: assertion.at, ...(await evaluate(assertion)) });
  }
  const mask = renderer.masker();
  return {
    prompt: subject.prompt,
    name: subject.name,
    at: subject.at,
    env: renderer.env,
    variant: question ? question.variant : variant,
    sample,
    passed: !problem && assertions.every(({ status }) => status === "passed"),
    ...maskDeep({ problem, rendered }, mask),
    assertions: assertions.map(({ status, ...rest }) => ({ status, ...maskDeep(rest, mask) })),
    reply,
    replies: replies.used,
    calls: replies.calls,
  };
}
