import type { Environment } from "../../runtime/environment.js";
import type { Prompt } from "../../runtime/prompt.js";
import { unlessBroken } from "../../runtime/reach.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { maskerOf } from "../../runtime/secrets.js";
import type { Location } from "../../shared/errors.js";
import { DEFAULT_SECTION, sectionsOf } from "../../shared/names.js";
import { ownValue, type Table } from "../../shared/values.js";
import { snapshotOf } from "../snapshot.js";
import type { FoundError } from "../validate.js";
import { ContractError } from "./error.js";
import type { Contract, PromptTerms, Signature, Terms } from "./format.js";
import { certaintyOf, type Need, needsOf, secretsNeededBy } from "./needs.js";
import { type Possible, possibleFor } from "./possible.js";
import { inputMismatches, type Mismatch, replyMismatches } from "./schemas.js";
import { choicesOf, renderableVariants } from "./terms.js";

function breach(problem: string, at: Location | undefined, remedy: string): ContractError {
  return new ContractError(problem, {
    at,
    remedy: `${remedy}, or first deploy code that is ready for this, with a new contract.`,
  });
}

/** The field's line in a schema's file, or else the key that sets the schema. */
function placeOf(prompt: Prompt, key: string, schema: Schema, path: readonly string[]): Location | undefined {
  const file = schema.locate()?.file;
  const document = snapshotOf(prompt).catalog.schemaFiles.find(({ source }) => source === file);
  const keys = path.flatMap((step) => (step === "[]" ? "items" : ["properties", step]));
  return document?.locate(keys.length > 0 ? keys : ["type"]) ?? prompt.places.key(key);
}

/** The breaches of a schema, if it suits none of those that the code knows. */
function schemaBreaches(
  prompt: Prompt,
  side: "input" | "response",
  known: readonly Signature[],
): ContractError[] {
  const isReply = side === "response";
  const earlier = known.map((signature) => signature[`${side}Schema`]);
  // Code that has done without a schema relies on nothing in one.
  if (earlier.includes(undefined)) return [];
  const schema = prompt[`${side}Schema`];
  if (!schema) {
    const problem = `"${prompt.name}" has no response schema any more, so its reply cannot be parsed.`;
    return isReply ? [breach(problem, prompt.chain.source.locate(1), "Keep it")] : [];
  }
  const now = schema.jsonSchema;
  if (!now) return [];
  const [nearest] = earlier
    .map((was) => (isReply ? replyMismatches : inputMismatches)(was as Table, now))
    .sort((a, b) => a.length - b.length);
  return (nearest as Mismatch[]).map(({ path, change }) => {
    const field = path.length > 0 ? ` field "${path.join(".").replaceAll(".[]", "[]")}"` : "";
    return breach(
      `The ${isReply ? "reply" : "input"}${field} of "${prompt.name}" ${change}.`,
      placeOf(prompt, `${side}schema`, schema, path),
      "Keep it as it was",
    );
  });
}

/** Undefined for a contract that does not record what is only possible, and so does not hold it. */
function possibleUnder(prompt: Prompt, known: readonly Signature[]): Possible | undefined {
  const blocks = known.flatMap(({ includes = [] }) => includes);
  return known.every(({ possible }) => possible) ? possibleFor(prompt, blocks) : undefined;
}

/** `known` are the signatures that the calling code has had to work with, so it passes what any of them needs. */
function callBreaches(prompt: Prompt, known: readonly Signature[]): ContractError[] {
  const passed = new Set(known.flatMap(({ required }) => required));
  const isAlwaysPassed = (name: string): boolean =>
    known.some(({ required, conditional }) => required.includes(name) && !conditional?.includes(name));
  const lack = (what: string, at: Need["at"], remedy: string): ContractError =>
    breach(`"${prompt.name}" ${what}.`, at(), remedy);
  const unmet = ([dotted, { path, at }]: [string, Need], verb: string): ContractError[] => {
    if (passed.has(dotted) || passed.has(path[0] as string)) return [];
    return path.length > 1
      ? [lack(`${verb} "${dotted}", which is not stored`, at, "Store a value for it")]
      : [lack(`${verb} the variable "${dotted}"`, at, "Give it a default")];
  };
  const breaches = [...needsOf(prompt)].flatMap((need) => {
    const [name, { path, at }] = need;
    const hasLeftBranch =
      path.length === 1 &&
      passed.has(name) &&
      !isAlwaysPassed(name) &&
      certaintyOf(prompt).always.includes(name);
    const what = `now needs the variable "${name}" in every render, and not just in one branch`;
    return hasLeftBranch ? lack(what, at, "Give it a default") : unmet(need, "now needs");
  });
  const { needs = [], missing = [] } = possibleUnder(prompt, known) ?? {};
  const isNew = ([name]: [string, unknown]): boolean =>
    !known.some(({ possible }) => possible?.includes(name));
  for (const need of [...needs].filter(isNew)) breaches.push(...unmet(need, "may now need"));
  for (const [name, at] of [...missing].filter(isNew)) {
    const shown = maskerOf(prompt.environment.secretValues)(name);
    breaches.push(lack(`may include "${shown}", which is no prompt`, at, "Add it"));
  }
  return [
    ...breaches,
    ...schemaBreaches(prompt, "input", known),
    ...schemaBreaches(prompt, "response", known),
  ];
}

function promptBreaches(
  environment: Environment,
  name: string,
  all: readonly Terms[],
): [string, ContractError][] {
  const gone = (variant: string, what: string, at?: Location): [string, ContractError] => [
    variant,
    breach(`${what} is gone.`, at, "Keep it"),
  ];
  if (!environment.has(name)) {
    const { file, line } = all.find((terms) => terms.file) ?? {};
    return file === undefined ? [] : [gone(DEFAULT_SECTION, `The prompt "${name}"`, { file, line })];
  }

  const selected = environment.prompt(name);
  const variants = renderableVariants(environment, name);
  const now = choicesOf(selected);
  const knownBy = (choose: (terms: Terms) => readonly string[]): Signature[] =>
    all.flatMap((terms) =>
      choose(terms).flatMap((one) => (ownValue(terms.variants, one) as Signature) ?? []),
    );
  // Each way to call it: by a variant's name, by none, and through `assign`.
  const calls: [variant: string, known: Signature[]][] = [
    ...all
      .flatMap((terms) => Object.keys(terms.variants))
      .map((one): [string, Signature[]] => [one, knownBy(() => [one])]),
    [now.selected, knownBy((terms) => [terms.selected])],
    ...(now.split ?? []).map((arm): [string, Signature[]] => [
      arm,
      knownBy((terms) => terms.split ?? [terms.selected]),
    ]),
  ];
  return calls.flatMap(([variant, known]): [string, ContractError][] => {
    const prompt = variants.get(variant);
    if (known.length === 0) return [];
    if (!prompt) {
      const at =
        selected.places.key("variants") ?? selected.places.key("template") ?? selected.places.template(0, 1);
      return [gone(variant, `The variant "${variant}" of "${name}"`, at)];
    }
    return (unlessBroken(() => callBreaches(prompt, known)) ?? []).map((error) => [variant, error]);
  });
}

/** How a prompt fails code that was written for some terms. A broken prompt has errors of its own instead. */
export function breachesOfTerms(
  environment: Environment,
  name: string,
  terms: readonly Terms[],
): FoundError[] {
  const found = (terms.length > 0 && unlessBroken(() => promptBreaches(environment, name, terms))) || [];
  const byMessage = new Map(
    found.map(([variant, error]) => [`${variant} ${error.message}`, { variant, error }]),
  );
  return [...byMessage.values()].map((one) => ({ ...one, prompt: name, part: `${name} ${one.variant}` }));
}

/** The environments of a contract that stand for this one: itself, each of its layers, or `default`. */
function recordedFor({ environments }: Contract, env: string): string[] {
  const layers = sectionsOf(env).filter((one) => one !== DEFAULT_SECTION && environments.includes(one));
  return environments.includes(env) ? [env] : layers.length > 0 ? layers : [DEFAULT_SECTION];
}

function termsIn({ prompts }: Contract, name: string): readonly PromptTerms[] {
  return (ownValue(prompts, name) ?? []) as readonly PromptTerms[];
}

export function breachesOf(contract: Contract, environment: Environment, name: string): FoundError[] {
  const envs = recordedFor(contract, environment.env);
  const terms = termsIn(contract, name).filter(({ environments }) =>
    envs.some((env) => environments.includes(env)),
  );
  // One layer may have removed what another has.
  const isInAll = envs.every((env) => terms.some(({ environments }) => environments.includes(env)));
  return isInAll || environment.has(name) ? breachesOfTerms(environment, name, terms) : [];
}

/** The secrets that a prompt cannot render without, and that this process lacks. */
export function missingSecrets(contract: Contract, environment: Environment, name: string): FoundError[] {
  const known = termsIn(contract, name).flatMap(({ variants }) => Object.values(variants));
  const lacks = (secret: string): boolean =>
    (unlessBroken(() => environment.engine.readSecret(secret, environment.sections)) ?? null) === null;
  const missingIn = ([variant, prompt]: [string, Prompt]): FoundError[] =>
    [...secretsNeededBy(prompt, possibleUnder(prompt, known)?.templates ?? [])].flatMap(([secret, at]) => {
      if (!lacks(secret)) return [];
      const problem = `"${name}" now needs the secret "${secret}", which is missing here.`;
      const remedy = `Provide it first, or give a default: {{ secrets.${secret} | default("") }}.`;
      return {
        prompt: name,
        variant,
        part: `${name} ${variant}`,
        error: new ContractError(problem, { at: at(), remedy }),
      };
    });
  if (!environment.has(name)) return [];
  return unlessBroken(() => [...renderableVariants(environment, name)].flatMap(missingIn)) ?? [];
}
