import { ownValue } from "../shared/values.js";
import type { Environment } from "./environment.js";
import type { Template, TemplateSource } from "./template/contract.js";

export interface ComputedValue {
  readonly value: string;
  /** It was made from a secret. */
  readonly secret: boolean;
}

/** Renders a `@jinja` config value, with the shared variables, `current_env` and `secrets`. */
export function compute(source: TemplateSource, environment: Environment, namespace: string): ComputedValue {
  const { snapshot, engine, env, sections } = environment;
  const { scrubError, secretTexts } = snapshot.support.masking;
  const read: string[] = [];
  let secret = false;
  const readSecret = (name: string): unknown => {
    const value = engine.readSecret(name, sections);
    secret = true;
    read.push(...secretTexts(value));
    return environment.noteSecret(value);
  };
  const lookup = (name: string): unknown => {
    const values = environment.sharedVariables(namespace);
    if (!Object.hasOwn(values, name)) return name === "current_env" ? env : ownValue(snapshot.globals, name);
    secret ||= snapshot.sharedVariables(namespace, env).secretNames?.includes(name) ?? false;
    return values[name];
  };
  try {
    const template: Template = {
      name: "@jinja",
      compiled: engine.compile(source, false),
      lookup,
      resolve: () => undefined,
      isNamespace: () => false,
      advise: () => 'A "@jinja" value sees only the shared variables, current_env and secrets.',
    };
    const { text } = snapshot.render(
      template,
      {},
      { filters: engine.filters, limits: snapshot.limits, tokenizer: snapshot.tokenizer, readSecret },
    );
    if (secret) environment.noteSecret(text, true);
    return { value: text, secret };
  } catch (error) {
    throw scrubError(error, [...environment.secretValues, ...read]);
  }
}
