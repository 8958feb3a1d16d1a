import type { Environment } from "../../runtime/environment.js";
import { neededVariables } from "../../runtime/needs.js";
import type { Prompt } from "../../runtime/prompt.js";
import { unlessBroken } from "../../runtime/reach.js";
import type { CompiledTemplate } from "../../runtime/template/contract.js";
import { visitReads } from "../../runtime/template/variables.js";
import type { Diagnostic, Location } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { firstUse } from "../text.js";

/** For one way of calling a prompt: each environment's required variables, and a prompt that reads each. */
type Needs = Map<string, Map<string, Prompt>>;

function placeOf(prompt: Prompt, variable: string): Location | undefined {
  let compiled: CompiledTemplate | undefined;
  visitReads(
    prompt.template,
    () => true,
    (name, isRequired, reader) => {
      if (name === variable && isRequired) compiled ??= reader.compiled;
    },
  );
  return compiled ? firstUse(compiled, variable) : prompt.places.key("inputschema");
}

/** Undefined unless just one environment needs a variable, or development does not. */
function unevenNeed(variable: string, needs: Needs): Pick<Diagnostic, "problem" | "remedy"> | undefined {
  const needing = [...needs.keys()].filter((env) => needs.get(env)?.has(variable));
  const others = [...needs.keys()].filter((env) => !needs.get(env)?.has(variable));
  if (!others.some((other) => needing.length === 1 || other.startsWith("dev"))) return undefined;
  return {
    problem: `The variable "${variable}" is needed only in ${needing.join(" and ")}.`,
    remedy: `A call that works in ${others.join(" or ")} may fail there. Give it a default, or require it everywhere with input_schema.`,
  };
}

function* unevenIn(needs: Needs): Generator<Diagnostic & { env: string }> {
  // Once for each variable, and not again for each environment.
  const variables = new Set([...needs.values()].flatMap((required) => [...required.keys()]));
  const messages = new Map([...variables].map((variable) => [variable, unevenNeed(variable, needs)]));
  for (const [env, required] of needs) {
    for (const [subject, form] of required) {
      const message = messages.get(subject);
      if (message)
        yield { code: "PROMPT_UNEVEN_VARIABLE", ...message, at: placeOf(form, subject), subject, env };
    }
  }
}

/** Finds the variables that a caller can leave out where the code is tried, and that then fail somewhere else. */
export class UnevenVariables {
  /** By prompt, and then by the variant that code asks for. */
  readonly #needs = new Map<string, Map<string | undefined, Needs>>();

  note(environment: Environment, name: string): void {
    const { variants, split } = environment.prompt(name).resolved;
    const calls = remember(this.#needs, name, () => new Map<string | undefined, Needs>());
    for (const variant of [undefined, ...variants]) {
      // A caller that names no variant may be given any arm of a split.
      const arms = variant === undefined && split ? split.map(([arm]) => arm) : [];
      const forms = [variant, ...arms].map((one) => environment.prompt(name, one));
      const required = unlessBroken(() =>
        forms.flatMap((form) =>
          neededVariables(form, {}).required.map((variable) => [variable, form] as const),
        ),
      );
      if (required) remember(calls, variant, (): Needs => new Map()).set(environment.env, new Map(required));
    }
  }

  *warnings(): Generator<Diagnostic & { prompt: string; env: string; variant?: string }> {
    for (const [prompt, calls] of this.#needs)
      for (const [variant, needs] of calls)
        for (const warning of unevenIn(needs)) yield { ...warning, prompt, variant };
  }
}
