import { countedText } from "../../runtime/counted-text.js";
import { estimateTokens } from "../../runtime/estimate-tokens.js";
import type { Host } from "../../runtime/host.js";
import { maskDeep } from "../../runtime/secrets.js";
import { ConfigValueError, type Location, ResponseError } from "../../shared/errors.js";
import { once } from "../../shared/memo.js";
import { normalizeEnv } from "../../shared/names.js";
import { ANYTHING, checkOptions } from "../../shared/options.js";
import { todayIn } from "../../shared/time-zone.js";
import type { Table } from "../../shared/values.js";
import { CaseReplies, NoReply, type ReplyOptions } from "./case-replies.js";
import type { Assertion, Case, Suite } from "./cases.js";
import { Expression, REPLY_NAMES } from "./expression.js";
import { checkFields, shapesFor } from "./fields.js";
import { judgeNamed, verdictOf } from "./judge.js";
import { nodeOf, type Request, type Target, targetMasker } from "./render.js";
import type { Recorded, Slot } from "./replies.js";
import { type AssertionResult, type CaseResult, type Problem, problemOf } from "./result.js";

export interface RunOptions extends ReplyOptions {
  /** Over the case's own. */
  readonly env?: string | undefined;
  readonly variant?: string | undefined;
  /** Gets a reply though no assertion reads it. */
  readonly wantsReply?: boolean | undefined;
}

class CaseRun {
  readonly target: Target;
  readonly #slot: Slot;
  readonly #replies: CaseReplies;
  readonly #judges = new Map<string, number>();

  constructor(
    host: Host,
    readonly suite: Suite,
    readonly subject: Case,
    readonly options: RunOptions,
  ) {
    const { snapshot, disk } = suite;
    const { env = subject.env ?? host.env, variant = subject.variant, sample = 1 } = options;
    const { prompt } = subject;
    this.target = {
      host,
      snapshot,
      prompt,
      env: normalizeEnv(env),
      variant,
      today: todayIn(snapshot.timeZone),
    };
    this.#replies = new CaseReplies(disk, subject.path, this.target, options);
    this.#slot = { case: subject.name, env: this.target.env, sample: sample > 1 ? sample : undefined };
  }

  #problemOf(error: unknown, at: Location): Problem {
    this.options.signal?.throwIfAborted();
    if (this.options.finish?.aborted && error === this.options.finish.reason) throw error;
    return problemOf(error, at);
  }

  async #judge(
    { judge, variables, at }: Extract<Assertion, { judge: string }>,
    variant: string | undefined,
    scopeFor: (names: readonly string[]) => Promise<Table>,
  ): Promise<{ passed: boolean; values: Table }> {
    const { subject } = this;
    const prompt = judgeNamed(this.suite.snapshot, subject.prompt, judge, at);
    const target = { ...this.target, prompt, variant: undefined };
    const { name, variables: needs } = nodeOf(target);
    const count = (this.#judges.get(name) ?? 0) + 1;
    this.#judges.set(name, count);
    const names = [...needs.required, ...needs.optional];
    if (!names.some((one) => ["text", "messages", ...REPLY_NAMES].includes(one))) {
      throw new ConfigValueError(`The judge "${name}" does not see what it is to judge.`, {
        at,
        remedy: "Print {{ reply }} or {{ text }} in its template.",
      });
    }
    checkOptions(
      `the judge "${name}"`,
      variables ?? {},
      Object.fromEntries(names.map((one) => [one, ANYTHING])),
      { locate: () => at },
    );
    const given = { ...subject.variables, ...(await scopeFor(names)), ...variables };
    const slot = { ...this.#slot, variant, judge: count > 1 ? `${name} ${count}` : name };
    const wanted = Object.fromEntries(Object.entries(given).filter(([key]) => names.includes(key)));
    const request = await this.#replies.render(target, wanted, () => slot);
    const { passed, reason } = verdictOf((await this.#replies.replyTo(request, slot)).text, name, at);
    return { passed, values: { reason } };
  }

  async run(): Promise<CaseResult> {
    const { subject, target, options } = this;
    const { snapshot } = target;
    let problem: Problem | undefined;
    const fail = (error: unknown): undefined => {
      if (!(error instanceof NoReply)) problem = this.#problemOf(error, subject.at);
    };
    const slotOf = ({ variant }: Request): Slot => ({ ...this.#slot, variant });
    const request = await this.#replies.render(target, subject.variables, slotOf).catch(fail);
    const rendered = request && {
      text: request.text,
      messages: request.messages,
      config: request.config,
      dropped: request.dropped,
      tokens: (snapshot.tokenizer ?? estimateTokens)(countedText(request)),
    };
    let reply: Recorded | undefined;
    const answered = once(async () => {
      reply = request && (await this.#replies.replyTo(request, slotOf(request)).catch(fail));
    });
    const scopeFor = async (names: readonly string[]): Promise<Table> => {
      if (names.some((name) => REPLY_NAMES.includes(name))) await answered();
      else if (rendered) return rendered;
      if (!request || !reply) throw new NoReply();
      const parsed = names.includes("parsed") ? request.parse(reply.text) : undefined;
      return { ...rendered, reply: reply.text, tool_calls: reply.tool_calls ?? [], parsed };
    };
    const evaluate = async (assertion: Assertion): Promise<{ passed: boolean; values?: Table }> => {
      if ("judge" in assertion) return this.#judge(assertion, request?.variant, scopeFor);
      const expression = new Expression(assertion.expression, assertion.at, snapshot);
      const scope = await scopeFor(expression.names);
      checkFields(expression, scope, shapesFor(request as Request));
      return expression.holds(scope) ? { passed: true } : { passed: false, values: expression.values(scope) };
    };

    const assertions: AssertionResult[] = [];
    if (options.wantsReply) await answered();
    for (const assertion of subject.assertions) {
      const { at } = assertion;
      const text = "judge" in assertion ? `judge: ${assertion.judge}` : assertion.expression;
      try {
        const { passed, values } = await evaluate(assertion);
        assertions.push({ text, at, status: passed ? "passed" : "failed", ...(values && { values }) });
      } catch (error) {
        if (error instanceof NoReply) assertions.push({ text, at, status: "skipped" });
        else {
          const values = error instanceof ResponseError &&
            !("judge" in assertion) && { values: { reply: reply?.text } };
          assertions.push({ text, at, status: "error", problem: this.#problemOf(error, at), ...values });
        }
      }
    }
    const { prompt, name, at } = subject;
    const mask = targetMasker(target);
    return {
      prompt,
      name,
      at,
      env: target.env,
      variant: request ? request.variant : target.variant,
      sample: options.sample ?? 1,
      passed: !problem && assertions.every(({ status }) => status === "passed"),
      ...maskDeep({ problem, rendered }, mask),
      assertions: assertions.map(({ status, ...rest }) => ({
        status,
        ...maskDeep(rest, mask),
      })),
      reply,
      replies: this.#replies.used,
      calls: this.#replies.calls,
    };
  }
}

/** Renders a case and judges each assertion. `host` has the hooks and validators. It rejects only when it is aborted. */
export async function runCase(
  host: Host,
  suite: Suite,
  subject: Case,
  options: RunOptions = {},
): Promise<CaseResult> {
  return new CaseRun(host, suite, subject, options).run();
}
