import { type Manager, TREE } from "../../manager/manager.js";
import { PromptNode } from "../../runtime/node.js";
import { remember } from "../../shared/memo.js";
import { lastSegment, namespaceOf, namespacesAround, normalizeSegment } from "../../shared/names.js";
import { intersection, type Member, objectType, quoted } from "./syntax.js";

/** The type that holds each prompt under its dotted name. */
export const INDEX = "PromptsByName";

/** A segment stays as it is where that would not lead back to it, as for `step_2`. */
function camelCase(segment: string): string {
  const camel = segment.replace(/(?<=.)_(.)/gu, (_match, first: string) => first.toUpperCase());
  return normalizeSegment(camel) === segment ? camel : segment;
}

export function camelCaseName(name: string): string {
  return name.replace(/[^.]+/g, camelCase);
}

export function promptType(name: string): string {
  return `${INDEX}[${quoted(name)}]`;
}

/** The prompts and namespaces as properties. `descriptions` has an entry for each prompt. */
export function nameMembers(manager: Manager, descriptions: ReadonlyMap<string, unknown>): Member[] {
  const tree = manager[TREE]();
  const children = new Map<string, Set<string>>();
  for (const prompt of descriptions.keys()) {
    for (const name of [...namespacesAround(prompt).slice(1), prompt])
      remember(children, namespaceOf(name), () => new Set<string>()).add(name);
  }

  // The manager itself is asked, so the types cannot disagree with it on what a member or a schema hides.
  const reaches = (parent: string, key: string, name: string): boolean => {
    // Reading a prompt's `config` could need secrets.
    if (descriptions.has(parent) && key in PromptNode.prototype) return false;
    return Reflect.get(parent === "" ? manager : tree.prompt(parent), key) === tree.prompt(name);
  };

  const membersOf = (parent: string, path: string): Member[] =>
    [...(children.get(parent) ?? [])].flatMap((name) => {
      const segment = lastSegment(name);
      const keys = [...new Set([segment, camelCase(segment)])].filter((key) => reaches(parent, key, name));
      if (keys[0] === undefined) return [];
      const own = `${path}[${quoted(keys[0])}]`;
      const inner = membersOf(name, own);
      const asPrompt = descriptions.has(name) ? promptType(name) : "unknown";
      const type = inner.length > 0 ? intersection([asPrompt, objectType(inner)]) : asPrompt;
      const description = descriptions.get(name);
      return keys.map((key, index) => ({
        key,
        description,
        isReadonly: true,
        type: index === 0 || inner.length === 0 ? type : own,
      }));
    });
  return membersOf("", "Prompts");
}
