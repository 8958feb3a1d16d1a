import { firstUse } from "../../lint/text.js";
import { namesInSchema } from "../../runtime/input.js";
import type { Linked } from "../../runtime/linked.js";
import { neededVariables } from "../../runtime/needs.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom } from "../../runtime/reach.js";
import type { Template, WrittenName } from "../../runtime/template/contract.js";
import { locate } from "../../runtime/template/place.js";
import { visitReads } from "../../runtime/template/variables.js";
import type { Location } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { isTable, ownValue } from "../../shared/values.js";

/** Something that a render fails without, and that nothing stored gives. */
export interface Need {
  /** A variable, or the way to a key that a stored one lacks: `["company", "phone"]`. */
  readonly path: readonly string[];
  at(): Location | undefined;
}

/** A template, with the variables that are stored for it. */
export type Reader = Template & Pick<Linked, "variable" | "subject" | "environment">;

export function storedValue(template: Reader, name: string): unknown {
  const { subject } = template;
  return template.variable(name) ?? (name === "config" ? subject.resolved.config : undefined);
}

function isEmpty(value: unknown): boolean {
  return !value || (isTable(value) && Object.keys(value).length === 0);
}

/** The way to the first key that a use needs and a stored value lacks. */
function lackedBy(stored: unknown, { name, keys = [], guarded = -1 }: WrittenName): string[] | undefined {
  let value = stored;
  for (const [depth, key] of keys.entries()) {
    if (depth <= guarded && isEmpty(value)) return undefined;
    // Text, lists and instances have members of their own.
    if (!(value === null || isTable(value)) || key === "length" || key === "size") return undefined;
    value = ownValue(value ?? {}, key);
    if (value === undefined) return depth < guarded ? undefined : [name, ...keys.slice(0, depth + 1)];
  }
  return undefined;
}

/** The dotted paths that a test around some include or block makes sure of. */
function testedAroundLinks(prompt: Prompt): string[] {
  return reachedFrom(prompt.template)
    .map(({ template }) => template.compiled.outline)
    .flatMap(({ links, blocks }) => [...links, ...blocks])
    .flatMap((one) => one.guarded);
}

/** The names of the secrets that a prompt reads with no test or default, also in `more` templates. */
export function secretsNeededBy(prompt: Prompt, more: readonly Linked[]): Map<string, Need["at"]> {
  const secrets = new Map<string, Need["at"]>();
  const testedOutside = testedAroundLinks(prompt);
  for (const template of [...reachedFrom(prompt.template).map((one) => one.template), ...more]) {
    const { syntax, source } = template.compiled;
    if (template.variable("secrets") !== undefined) continue;
    for (const { name, keys: [key] = [], guarded = -1, offset } of syntax?.names ?? []) {
      if (name === "secrets" && key !== undefined && guarded < 1 && !testedOutside.includes(`secrets.${key}`))
        secrets.set(key, () => locate(source, offset));
    }
  }
  return secrets;
}

/** The variables that `isPassed` leaves to the caller, and the keys that templates read of stored ones in vain. */
export function needsIn(
  root: Reader,
  isPassed: (name: string, reader: Reader) => boolean,
): Map<string, Need> {
  const needs = new Map<string, Need>();
  const testedOutside = testedAroundLinks(root.subject);
  const add = (path: readonly string[], at: Need["at"]): Need =>
    remember(needs, path.join("."), () => ({ path, at }));
  visitReads(
    root,
    () => true,
    (name, isRequired, reader) => {
      const { compiled } = reader;
      if (isPassed(name, reader as Reader)) {
        if (isRequired) add([name], () => firstUse(compiled, name));
        return;
      }
      const stored = storedValue(reader as Reader, name);
      for (const use of compiled.syntax?.names ?? []) {
        const path = use.name === name && lackedBy(stored, use);
        if (path && !testedOutside.includes(path.join(".")))
          add(path, () => locate(compiled.source, use.offset));
      }
    },
  );
  return needs;
}

/** What the templates and the input schema of a prompt need, by dotted path. */
export function needsOf(prompt: Prompt): Map<string, Need> {
  const { required } = neededVariables(prompt, {});
  const needs = needsIn(prompt.template, (name) => required.includes(name));
  for (const name of required)
    remember(needs, name, () => ({ path: [name], at: () => prompt.places.key("inputschema") }));
  return needs;
}

/** The variables that every render needs, and those that just one branch does, which a caller may pass only for that. */
export function certaintyOf(prompt: Prompt): { always: string[]; inOneBranch: string[] } {
  const readsWith = (branchesRun: boolean): string[] => {
    const names: string[] = [];
    visitReads(
      prompt.template,
      () => branchesRun,
      (name, isRequired) => isRequired && names.push(name),
    );
    return names;
  };
  const always = [...readsWith(false), ...namesInSchema(prompt.inputSchema?.jsonSchema ?? {}).required];
  const all = readsWith(true);
  const isOnce = (name: string): boolean => all.indexOf(name) === all.lastIndexOf(name);
  return { always, inOneBranch: all.filter((name) => isOnce(name) && !always.includes(name)) };
}
