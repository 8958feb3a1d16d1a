import type { CompiledTemplate, Template, VariableNames } from "./contract.js";
import { features } from "./features.js";
import { isEngineGlobal } from "./frame.js";
import type { Condition, Link, NamesInScope, Read } from "./program.js";

/** Judges whether a part of a template runs. */
export type Judge = (template: Template, condition: Condition) => boolean;

/** How a template was reached. */
interface Approach extends NamesInScope {
  /** The blocks that a child fills anew. */
  readonly replaced: readonly string[];
}

type Visit = (name: string, isRequired: boolean, reader: Template) => void;

/** Whether a read is of a variable, and not of the engine's own names. */
function isVariable({ name, isData }: Read): boolean {
  return isData || !isEngineGlobal(name);
}

function mayRun(template: Template, { under }: Read | Link, runs: Judge): boolean {
  return under.every((index) => runs(template, template.compiled.outline.conditions[index] as Condition));
}

function union(...lists: (readonly string[])[]): string[] {
  return [...new Set(lists.flat())].sort();
}

function merged(...all: readonly NamesInScope[]): NamesInScope {
  return {
    bound: union(...all.map(({ bound }) => bound)),
    guarded: union(...all.map(({ guarded }) => guarded)),
  };
}

function targetOf(template: Template, { kind, names }: Link): Template | undefined {
  for (const name of names) {
    const target = template.resolve(kind, name);
    if (target) return target;
  }
  return undefined;
}

/** A template's `extends` parents, nearest first. */
function ancestorsOf(template: Template): Template[] {
  const line = [template];
  for (const child of line) {
    const parents = child.compiled.outline.links
      .filter(({ isParent }) => isParent)
      .map((link) => targetOf(child, link));
    for (const parent of parents) {
      if (parent && !line.some(({ compiled }) => compiled === parent.compiled)) line.push(parent);
    }
  }
  return line.slice(1);
}

/** What a block sees besides its own names: those that the templates above have set where they show it. */
function aroundBlocks(template: Template): (block: string | undefined) => NamesInScope[] {
  const sites = ancestorsOf(template).flatMap(({ compiled }) => compiled.outline.blocks);
  return (block: string | undefined): NamesInScope[] => sites.filter(({ name }) => name === block);
}

/** `visitReads` for a template that hands its variables on to others. */
export function visitLinkedReads(root: Template, runs: Judge, visit: Visit): void {
  const seen = new Map<CompiledTemplate, Approach[]>();
  const pending: [Template, Approach][] = [[root, { bound: [], guarded: [], replaced: [] }]];
  for (const [template, approach] of pending) {
    // An approach that hides at least as much as an earlier one finds nothing new.
    const covers = (earlier: Approach): boolean =>
      (["bound", "guarded", "replaced"] as const).every((key) =>
        earlier[key].every((name) => approach[key].includes(name)),
      );
    const approaches = seen.get(template.compiled) ?? [];
    if (approaches.some(covers)) continue;
    seen.set(template.compiled, [...approaches, approach]);

    const { reads, links, blocks } = template.compiled.outline;
    const around = aroundBlocks(template);
    const isShown = (name: string | undefined): boolean =>
      name === undefined ||
      (!approach.replaced.includes(name) && isShown(blocks.find((site) => site.name === name)?.block));
    const isReached = (use: Read | Link): boolean => isShown(use.block) && mayRun(template, use, runs);

    for (const { name, isRequired, block } of reads.filter(isReached).filter(isVariable)) {
      const { bound, guarded } = block === undefined ? approach : merged(approach, ...around(block));
      if (!bound.includes(name)) visit(name, isRequired && !guarded.includes(name), template);
    }
    const replaced = union(
      approach.replaced,
      blocks.filter(({ replaces }) => replaces).map(({ name }) => name),
    );
    for (const link of links.filter(isReached)) {
      const target = targetOf(template, link);
      if (target)
        pending.push([
          target,
          { ...merged(approach, link, ...around(link.block)), replaced: link.isParent ? replaced : [] },
        ]);
    }
  }
}

/** Calls `visit` for each free name that a template reads, itself or through others. It calls no `lookup`. */
export function visitReads(root: Template, runs: Judge, visit: Visit): void {
  const { reads, links } = root.compiled.outline;
  if (links.length > 0) features.visitLinkedReads(root, runs, visit);
  else
    for (const read of reads)
      if (mayRun(root, read, runs) && isVariable(read)) visit(read.name, read.isRequired, root);
}

/** The variables that a template reads, itself or through the templates that it names. */
export function variablesOf(template: Template): VariableNames {
  const required = new Set<string>();
  const all = new Set<string>();
  visitReads(
    template,
    () => true,
    (name, isRequired) => {
      all.add(name);
      if (isRequired) required.add(name);
    },
  );
  return { required: [...required].sort(), optional: [...all].filter((name) => !required.has(name)).sort() };
}

/** Whether this one template reads a name that it has not set. */
export function readsName({ outline }: CompiledTemplate, name: string): boolean {
  return outline.reads.some((read) => read.name === name);
}
