import type { Linked } from "../runtime/linked.js";
import type { Prompt } from "../runtime/prompt.js";
import { reachedFrom, targetOf, unlessBroken } from "../runtime/reach.js";
import type { CompiledTemplate, Reference } from "../runtime/template/contract.js";
import { TemplateError, withFacts } from "../shared/errors.js";
import { rememberSearch } from "../shared/memo.js";
import { isBlock } from "../shared/names.js";
import { compareText } from "../shared/values.js";

function checkReference(template: Linked, reference: Reference): void {
  const { kind, name, optional, line, column } = reference;
  if (targetOf(template, reference) || optional || (kind === "prompt" && template.isNamespace(name))) return;
  const at = template.compiled.source.locate(line, column);
  if (kind === "super")
    throw new TemplateError("super() has no template to stand for.", {
      at,
      remedy: 'Name a parent in "extends".',
    });
  // The same in every environment, so that one typo makes one message.
  const { snapshot } = template.environment;
  const remedy =
    rememberSearch(snapshot, name, () => template.advise(kind, name)) ??
    "Only a prompt from the loaded files can be included.";
  const error = new TemplateError(`There is no prompt "${name}" to include.`, { at, remedy });
  throw withFacts(error, { subject: name });
}

/** Whether a render surely follows a reference. A template may well include itself under a test, to walk a tree. */
function isAlwaysFollowed(
  { outline }: CompiledTemplate,
  { followed }: Reference,
  hasChild: boolean,
): boolean {
  // A block may be replaced by a child, or left out by a parent.
  return followed === "always" || (followed === "withBlock" && !hasChild && !outline.hasExtends);
}

interface Step {
  readonly template: Linked;
  readonly reference: Reference;
}

/** Starts at the same template wherever the cycle was entered, so that it makes one message. */
function cycleError(cycle: readonly Step[]): TemplateError {
  const first = cycle.reduce((a, b) => (compareText(b.template.name, a.template.name) < 0 ? b : a));
  const start = cycle.indexOf(first);
  const names = [...cycle.slice(start), ...cycle.slice(0, start), first].map(({ template }) => template.name);
  const error = new TemplateError(`Templates include each other in a cycle: ${names.join(" -> ")}.`, {
    at: first.template.compiled.source.locate(first.reference.line, first.reference.column),
    remedy: "Remove one of these references, or put it under a test that ends the recursion.",
  });
  return withFacts(error, { cycle: names });
}

function checkCycles(root: Linked): void {
  const { limits } = root.environment.snapshot;
  const path: Step[] = [];
  const done = new Set<object>();
  const visit = (template: Linked, hasChild: boolean): void => {
    const { compiled, chain } = template;
    const start = path.findIndex((step) => step.template.compiled === compiled);
    if (start !== -1 && path[start]?.template.name === template.name) {
      // Entered again as a parent, it may have the block that led here replaced.
      const { reference } = path[start] as Step;
      if (isAlwaysFollowed(compiled, reference, hasChild)) throw cycleError(path.slice(start));
      return;
    }
    if (done.has(chain) || path.length > limits.depth) return;
    for (const reference of compiled.references) {
      if (!isAlwaysFollowed(compiled, reference, hasChild)) continue;
      const target = unlessBroken(() => targetOf(template, reference));
      if (!target) continue;
      path.push({ template, reference });
      visit(
        target,
        compiled.outline.links.some(({ isParent, names }) => isParent && names.includes(reference.name)),
      );
      path.pop();
    }
    done.add(chain);
  };
  visit(root, false);
}

/** A check for each name that a prompt includes, itself or through others, and one for cycles among them. */
export function referenceChecks(prompt: Prompt): (() => unknown)[] {
  const root = unlessBroken(() => prompt.template);
  if (!root) return [() => prompt.template];
  if (root.compiled.references.length === 0) return [];
  return [
    ...reachedFrom(root).flatMap(({ template }) =>
      template.compiled.references
        // A block may be a variant's or a child's `template`, and is judged there, where it has a parent.
        .filter(({ kind }) => !(kind === "super" && template === root && isBlock(prompt.name)))
        .map((reference) => () => checkReference(template, reference)),
    ),
    () => checkCycles(root),
  ];
}
