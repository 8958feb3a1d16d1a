// What an include, an import or `prompts.name` means. They go by name alone, so none can leave the scanned folders.

import { TemplateError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { asNamespace, findName, namespaceOf, namespacesAround, TEXT_EXTENSION } from "../shared/names.js";
import { Linked } from "./linked.js";
import type { Prompt, TemplateChain } from "./prompt.js";
import type { Reference } from "./template/contract.js";

/** Where `../` and `./` lead from a namespace. Undefined when that is above the top. */
function followDots(namespace: string, path: string): { from: string; rest: string } | undefined {
  const [, dots = "", rest = ""] = /^((?:\.{1,2}\/)*)(.*)$/s.exec(path) ?? [];
  let from = namespace;
  for (const step of dots.split("/")) {
    if (step === ".." && from === "") return undefined;
    if (step === "..") from = namespaceOf(from);
  }
  return { from, rest };
}

function includable(chain: TemplateChain): TemplateChain {
  if (!chain.body) return chain;
  throw new TemplateError(`"${chain.owner}" is made by code, so a template cannot include it.`, {
    remedy: "Give its class a template, or render it and pass the result as a variable.",
  });
}

function find(
  template: Linked,
  kind: "include" | "prompt",
  written: string,
  isPrompt: (name: string) => boolean,
): string | undefined {
  if (kind === "prompt") return findName("", written, isPrompt);
  const { snapshot } = template.environment;
  const place = followDots(template.chain.namespace, written.replaceAll("\\", "/"));
  if (!place) return undefined;
  const wanted = TEXT_EXTENSION.test(place.rest) ? snapshot.nameOfPath(place.rest) : place.rest;
  const sibling = findName(place.from, wanted, isPrompt);
  if (place.rest !== written.replaceAll("\\", "/")) return sibling;
  return sibling ?? findName("", wanted, isPrompt) ?? findName("", written, isPrompt);
}

/** Every name that one of its references could mean. A new prompt of such a name may take the place of the one in use. */
export function namesTried(template: Linked): string[] {
  const names: string[] = [];
  for (const { kind, name } of template.compiled.references) {
    if (kind === "super") continue;
    // A chain such as `prompts.tone.length` may go on past the prompt.
    for (const written of kind === "prompt" ? [...namespacesAround(name), name] : [name])
      find(template, kind, written, (candidate) => names.push(candidate, asNamespace(candidate)) < 0);
  }
  return names;
}

/** The templates that each prompt has reached, so that recursion meets the same ones again. */
const reached = new WeakMap<Prompt, Map<string, Linked>>();

export function link(from: Linked, kind: Reference["kind"], written: string): Linked | undefined {
  const { chain, environment } = from;
  if (kind === "super")
    return chain.parent && new Linked(includable(chain.parent), from.owner, from.subject, from.prompts);
  const name = find(from, kind, written, (candidate) => environment.has(candidate));
  if (name === undefined) return undefined;
  const owner = environment.prompt(name);
  const subject = kind === "prompt" ? owner : from.subject;
  const prompts = from.prompts.includes(owner) ? from.prompts : ([...from.prompts, owner] as const);
  // The subject goes by its place: a variant has the name of the prompt that it may use.
  const identity = [name, prompts.indexOf(subject), ...prompts.map((prompt) => prompt.name)].join(" ");
  const known = remember(reached, prompts[0], () => new Map<string, Linked>());
  return remember(known, identity, () => new Linked(includable(owner.chain), owner, subject, prompts));
}
