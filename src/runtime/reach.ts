import { PromptError } from "../shared/errors.js";
import type { Linked } from "./linked.js";
import type { Reference } from "./template/contract.js";

/** What a reference names. A chain such as `prompts.tone.length` may go on past the prompt. */
export function targetOf(template: Linked, { kind, name }: Reference): Linked | undefined {
  for (let rest = name; ; rest = rest.slice(0, rest.lastIndexOf("."))) {
    const target = template.resolve(kind, rest);
    if (target || kind !== "prompt" || !rest.includes(".")) return target;
  }
}

/** A broken include fails the render that reaches it, not every render of a prompt that names it. */
export function unlessBroken<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof PromptError) return undefined;
    throw error;
  }
}

export interface Reached {
  readonly template: Linked;
  /** For each name that it includes, the index of that template, or null where there is none. */
  readonly uses: readonly (readonly [string, number | null])[];
}

/** The root and each template that it reaches by name, once, in an order that only their texts decide. */
export function reachedFrom(root: Linked): Reached[] {
  return root.compiled.references.length === 0
    ? [{ template: root, uses: [] }]
    : root.environment.snapshot.support.followReferences(root);
}

/** The same for a template that names others, which a lean bundle may have none of. */
export function followReferences(root: Linked): Reached[] {
  const templates = [root];
  const indexOf = (target: Linked): number => {
    const { subject } = target;
    const known = templates.findIndex((other) => other.chain === target.chain && other.subject === subject);
    return known === -1 ? templates.push(target) - 1 : known;
  };
  const reached: Reached[] = [];
  for (const template of templates) {
    const references = new Map(
      template.compiled.references.map((one) => [`${one.kind} ${one.name}`.trim(), one]),
    );
    const uses = [...references.keys()].sort().map((key) => {
      const target = unlessBroken(() => targetOf(template, references.get(key) as Reference));
      return [key, target ? indexOf(target) : null] as const;
    });
    reached.push({ template, uses });
  }
  return reached;
}
