import { ConfigValueError } from "../../shared/errors.js";
import { isTable, type Table } from "../../shared/values.js";
import { nameMatcher } from "../name-pattern.js";
import type { Prompt } from "../prompt.js";
import { runNow, type Steps, settled } from "../steps.js";
import type { PromptNode, RenderedPrompt, Validator } from "../types.js";
import { settingRules } from "./config-rules.js";
import { applyRule } from "./config-setters.js";
import { type AnyRules, holdsAtOnce, judgeRules, type Rules, readRules } from "./rules.js";
import { Subject } from "./subject.js";
import {
  isValidator,
  judge,
  judgeCustom,
  judgeJoined,
  RULE_SET,
  type RuleSet,
  raise,
  requireValidator,
  ruleSetOf,
  settersOf,
  surelyPass,
  type Verdict,
} from "./verdict.js";

function conditionalSetting(condition: string): ConfigValueError {
  return new ConfigValueError(
    `"default" and "cast" cannot go with ${condition}, since config is set before any render.`,
    {
      remedy: "Give them a validator of their own, which may be limited by names and env.",
    },
  );
}

/** Rules for some prompts. Join them with `and` and `or`, or subclass and override `validate`. */
export class PromptValidator implements Validator {
  readonly #covers: (name: string) => boolean;
  readonly #rules: Rules;
  #joined: { readonly by: "and" | "or"; readonly operands: readonly Validator[] } | undefined;

  constructor(rules?: AnyRules);
  /** `names` are prompt names or globs. Default: every prompt. */
  constructor(names: string | readonly string[] | undefined, rules?: AnyRules);
  constructor(first?: string | readonly string[] | AnyRules, second: AnyRules = {}) {
    const [names, rules] = isTable(first)
      ? [undefined, first]
      : [first as string | string[] | undefined, second];
    if (typeof rules === "string") {
      throw new ConfigValueError("A validator takes its names as one argument.", {
        remedy: 'Write new PromptValidator(["a", "b"], rules).',
      });
    }
    this.#rules = readRules(rules);
    this.#covers = nameMatcher(names);
    const { config, envs, when } = this.#rules;
    const setting = settingRules(config);
    if (when && (setting.length > 0 || settersOf(when).length > 0)) throw conditionalSetting("when");
    const setter = (prompt: Prompt): Prompt =>
      this.#covers(prompt.name) && (envs?.some((env) => prompt.environment.sections.includes(env)) ?? true)
        ? setting.reduce((earlier, [key, rule]) => applyRule(earlier, key, rule), prompt)
        : prompt;
    const ruleSet: RuleSet = {
      setter: setting.length > 0 ? setter : undefined,
      names: [names ?? []].flat(),
      envs: this.#rules.envs ?? [],
      when: this.#rules.when,
      operands: () => this.#joined?.operands ?? [],
      judge: (subject) => this.#judge(subject),
      surelyPasses: (prompt, variables) => this.#surelyPasses(prompt, variables),
    };
    Object.defineProperty(this, RULE_SET, { value: ruleSet });
  }

  /** Both must pass, where they apply. */
  and(other: Validator): PromptValidator {
    return this.#join("and", other);
  }

  /** One of those that apply must pass. */
  or(other: Validator): PromptValidator {
    return this.#join("or", other);
  }

  #join(by: "and" | "or", other: Validator): PromptValidator {
    if (by === "or" && [this, other].flatMap(settersOf).length > 0) throw conditionalSetting("or()");
    const joined = new PromptValidator();
    joined.#joined = { by, operands: [this, requireValidator(other)] };
    return joined;
  }

  /** Throws a `ValidationError` if the result breaks a rule. */
  validate(node: PromptNode, rendered: RenderedPrompt): unknown {
    const subject = subjects.get(rendered) ?? new Subject(node, undefined, rendered.variables, rendered);
    return raise(runNow(this.#judge(subject, false))?.failures ?? []);
  }

  #surelyPasses(prompt: Prompt, variables: Table): boolean {
    if (this.#joined) return surelyPass(this.#joined.operands, prompt, variables);
    if (!this.#covers(prompt.name)) return true;
    return (
      this.validate === PromptValidator.prototype.validate && holdsAtOnce(this.#rules, prompt, variables)
    );
  }

  /** Whether `when` lets it apply. Undefined when this stage cannot tell. */
  *#applies(when: NonNullable<Rules["when"]>, subject: Subject): Steps<boolean | undefined> {
    if (isValidator(when)) {
      const verdict = yield* judge(when, subject);
      if (!verdict || verdict.failures.length > 0) return false;
      return verdict.isOpen ? undefined : true;
    }
    if (!subject.variables) return undefined;
    const decided =
      subject.decisions.get(when) ??
      Boolean(yield* settled(when(subject.node, { ...subject.variables }), 'A validator\'s "when"'));
    subject.decisions.set(when, decided);
    return decided;
  }

  *#judge(subject: Subject, withOverride = true): Steps<Verdict> {
    if (this.#joined) return yield* judgeJoined(this.#joined.by, this.#joined.operands, subject);
    const { envs, when } = this.#rules;
    const isInEnv = envs?.some((env) => subject.sections.includes(env)) ?? true;
    const applies =
      isInEnv && this.#covers(subject.node.name) && (!when || (yield* this.#applies(when, subject)));
    if (applies === false) return undefined;
    if (applies === undefined) return { failures: [], isOpen: true };

    const verdict = yield* judgeRules(this.#rules, subject);
    if (!withOverride || this.validate === PromptValidator.prototype.validate || verdict.failures.length > 0)
      return verdict;
    if (subject.rendered) subjects.set(subject.rendered, subject);
    return yield* judgeCustom(this, subject);
  }
}

/** Lets `super.validate(node, rendered)` in a subclass see what the manager does. */
const subjects = new WeakMap<RenderedPrompt, Subject>();

/** The names and globs in validators that match none of these prompts. */
export function unmatchedNames(validators: readonly Validator[], prompts: readonly string[]): string[] {
  return validators.flatMap((validator) => {
    const { names = [], operands } = ruleSetOf(validator) ?? {};
    return [
      ...names.filter((name) => !prompts.some(nameMatcher(name))),
      ...unmatchedNames(operands?.() ?? [], prompts),
    ];
  });
}

/** The environments that validators are limited to, which no file need name. */
export function envsNamedBy(validators: readonly object[]): string[] {
  return validators.flatMap((validator) => {
    const rules = ruleSetOf(validator);
    return rules ? [...rules.envs, ...envsNamedBy([rules.when ?? [], rules.operands()].flat())] : [];
  });
}
