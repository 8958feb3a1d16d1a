import type { CompiledTemplate, CompileOptions } from "../runtime/template/contract.js";
import { compileBody } from "./compile.js";
import { Knowledge } from "./knowledge.js";
import { Survey } from "./survey.js";
import type { Body, Expression, Output, Statement } from "./syntax/nodes.js";
import { TemplateParser } from "./syntax/parser.js";
import { labelOf } from "./syntax/tree.js";

/** Printed in place of what only a call can tell. */
export const GAP = "\0";

/** The tags that print their bodies as they are, at most once. */
const FOLLOWED = ["if", "include", "extends", "block", "budget"];
/** The tags that are kept only if all inside them is fixed, as in a loop over a data file. */
const KEPT_WHOLE = ["for", "with", "filter"];
/** Another template, printed whole. */
const EMBEDDED = /^(?:super\(\)|prompts(?:\.[^.()[]+)+)$/;

/** Tells whether a tag or an expression gives the same at each render. */
class Probe extends Survey {
  /** Whether it applies a filter of the user's, or one whose result changes. */
  private mayVary = false;

  constructor(
    private readonly userFilters: CompileOptions["filters"],
    private readonly entersBodies: boolean,
  ) {
    super([], userFilters);
  }

  override body(body: Body, known: Knowledge): void {
    if (this.entersBodies) super.body(body, known);
  }

  override expression(node: Expression, known: Knowledge, isTested?: boolean): void {
    if (node.typename === "Filter")
      this.mayVary ||= node.name === "random" || Object.hasOwn(this.userFilters, node.name);
    super.expression(node, known, isTested);
  }

  /** Other templates and blocks are cut down too, so their text must not be filtered or tested. */
  isFixed(isKnown: (name: string) => boolean): boolean {
    const { mentions, blocks, hasComputedLink, reads } = this;
    const usesOthers = this.entersBodies
      ? mentions.length + blocks.length > 0 || hasComputedLink
      : mentions.some(({ kind }) => kind !== "include");
    return !this.mayVary && !usesOthers && [...reads.values()].every(({ name }) => isKnown(name));
  }
}

export interface FixedText {
  /** Undefined if a call decides which parent or blocks it has. */
  readonly compiled: CompiledTemplate | undefined;
  /** The names that the whole template may set. */
  readonly assigned: readonly string[];
  /** The offsets of its budget tags. */
  readonly budgets: readonly number[];
}

/** Compiles the part of a template that every render prints, given the variables that are known beforehand. */
export function compileFixedText(
  { source, outline }: CompiledTemplate,
  options: CompileOptions,
  isKnown: (name: string) => boolean,
): FixedText {
  const assigned: string[] = [];
  const budgets: number[] = [];
  let hasLostParent = false;
  const wholeTags = new Map<number, Statement>();

  function isFixed(entersBodies: boolean, visit: (probe: Probe, known: Knowledge) => void): boolean {
    const probe = new Probe(options.filters, entersBodies);
    visit(probe, new Knowledge());
    return probe.isFixed(isKnown);
  }

  /** A tag keeps its bodies to itself, so they can only be changed as they are parsed. */
  function parseWith(change: (node: Statement) => Statement): Body {
    class ChangingParser extends TemplateParser {
      override parseNodes(): Statement[] {
        return super.parseNodes().map(change);
      }
    }
    return new ChangingParser(source.text, options).parseNodes();
  }

  function noteTag(node: Statement): Statement {
    if (node.typename === "Output") return node;
    assigned.push(...(node.assigns ?? []));
    if (node.token.value === "budget") budgets.push(node.colno);
    if (KEPT_WHOLE.includes(node.token.value) && isFixed(true, (probe, known) => node.survey?.(probe, known)))
      wholeTags.set(node.colno, node);
    return node;
  }

  function cutOutput(child: Output["children"][number]): Output["children"][number] {
    if (child.typename === "TemplateData" || EMBEDDED.test(labelOf(child))) return child;
    if (isFixed(false, (probe, known) => probe.expression(child, known))) return child;
    return { typename: "TemplateData", colno: child.colno, value: GAP };
  }

  function cutStatement(node: Statement): Statement {
    const { colno } = node;
    if (node.typename === "Output")
      return { typename: "Output", colno, children: node.children.map(cutOutput) };
    const isFollowed = node.token.type === "marker" || FOLLOWED.includes(node.token.value);
    if (isFollowed && isFixed(false, (probe, known) => node.survey?.(probe, known))) return node;
    hasLostParent ||= node.extends !== undefined;
    const gap = { typename: "TemplateData", colno, value: GAP } as const;
    return wholeTags.get(colno) ?? { typename: "Output", colno, children: [gap] };
  }

  parseWith(noteTag);
  const body = parseWith(cutStatement);
  const compiled = compileBody(source, body, options.filters, options.undefined === "strict");
  // A child's block replaces its parent's even under a test that fails.
  const hasLostBlock = outline.hasExtends && compiled.outline.blocks.length < outline.blocks.length;
  return { compiled: hasLostParent || hasLostBlock ? undefined : compiled, assigned, budgets };
}
