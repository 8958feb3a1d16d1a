import { sha256 } from "../shared/hash.js";
import { remember } from "../shared/memo.js";
import { namespaceOf } from "../shared/names.js";
import { canonicalJson, isTable, ownValue } from "../shared/values.js";
import type { Environment } from "./environment.js";
import type { Linked } from "./linked.js";
import type { Prompt } from "./prompt.js";
import { reachedFrom, unlessBroken } from "./reach.js";
import { Secret } from "./resolved.js";

/** A value with the order of its keys, which a loop shows and a model follows, and without its secrets. */
function ordered(value: unknown): unknown {
  if (value instanceof Secret) return { secret: true };
  if (Array.isArray(value)) return value.map(ordered);
  if (!isTable(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return { entries: entries.map(([key, item]) => [key, ordered(item)]) };
}

/** Whether only a render can tell which prompts a template brings in. */
export function reachesAnyPrompt(template: Linked): boolean {
  const { outline, references } = template.compiled;
  return (
    outline.hasComputedLink ??
    references.some(({ kind, name }) => kind === "prompt" && template.isNamespace(name))
  );
}

/** What is stored for a prompt and for those that it names. */
function storedFor(prompt: Prompt): { stored: unknown; isOpen: boolean } {
  const { snapshot, env } = prompt.environment;
  const templates = reachedFrom(prompt.template).map(({ template }) => template);
  const isOpen = templates.some(reachesAnyPrompt);
  const read = new Set(templates.flatMap(({ compiled }) => compiled.outline.reads.map(({ name }) => name)));
  const owners = [...new Set(templates.map(({ owner }) => owner))].map((owner) => {
    const namespace = namespaceOf(owner.name);
    const values = unlessBroken(() => snapshot.sharedVariables(namespace, env))?.values ?? {};
    const shared = snapshot.withLazyVariables?.(values, namespace) ?? values;
    const input = unlessBroken(() => owner.inputSchema?.jsonSchema);
    const declared = input ? Object.values(snapshot.schemas.namesIn(input)).flat() : [];
    const seesAll = isOpen || owner.chain.body;
    const names = seesAll ? Object.keys(shared) : [...read, ...declared];
    return {
      own: Object.keys(owner.resolved.variables)
        .sort()
        .map((name) => [name, owner.resolved.variables[name]]),
      shared: names.sort().map((name) => unlessBroken(() => ownValue(shared, name))),
      names: seesAll && names,
      input: input && owner.inputSchema?.stable,
      response:
        (owner === prompt || read.has("response_schema")) && unlessBroken(() => owner.responseSchema?.stable),
      config: (owner === prompt || read.has("config")) && unlessBroken(() => owner.publicConfig()),
    };
  });
  const printed = [...read].sort().map((name) => unlessBroken(() => snapshot.schemas.printed(name)?.stable));
  return { stored: [prompt.fingerprint, owners, printed, read.has("current_env") && env], isOpen };
}

const digestOf = (value: unknown): string => sha256(canonicalJson(ordered(value)));

const wholes = new WeakMap<Environment, string>();

/** For a prompt that may bring in any other. */
export function digestOfAll(environment: Environment): string {
  const digestOfOne = (name: string): string => digestOf(storedFor(environment.prompt(name)).stored);
  return remember(wholes, environment, () =>
    digestOf(environment.names().map((name) => [name, unlessBroken(() => digestOfOne(name))])),
  );
}

/** A hash of all that is stored and can change a prompt's result. A secret counts only by being there. */
export function revisionOf(prompt: Prompt): string {
  const { stored, isOpen } = storedFor(prompt);
  const { options, timeZone, support } = prompt.environment.snapshot;
  const settings = [!options.trimBlocks, !options.lstripBlocks, options.undefined ?? "strict", timeZone];
  return digestOf([stored, settings, isOpen && support.digestOfAll(prompt.environment)]);
}
