import type { CompiledTemplate, CompileOptions } from "../runtime/template/contract.js";
import { compileBody } from "./compile.js";
import { Knowledge } from "./knowledge.js";
import { Survey } from "./survey.js";
import type { Expression, Output, Statement } from "./syntax/nodes.js";
import { TemplateParser } from "./syntax/parser.js";
import { TokenStream } from "./syntax/tokenizer.js";
import { labelOf } from "./syntax/tree.js";

/** Printed in place of what only a call can tell. */
export const GAP = "\0";

/** The tags that print their bodies as they are, at most once. */
const FOLLOWED = ["if", "include", "extends", "block", "budget"];
/** Another template, printed whole. */
const EMBEDDED = /^(?:super\(\)|prompts(?:\.[^.()[]+)+)$/;

/** Surveys one tag or expression, without the bodies inside it. */
class HeadSurvey extends Survey {
  /** Whether it applies a filter of the user's, or one whose result changes. */
  mayVary = false;

  constructor(readonly own: CompileOptions["filters"]) {
    super([], own);
  }

  override body(): void {}

  override expression(node: Expression, known: Knowledge, isTested?: boolean): void {
    if (node.typename === "Filter")
      this.mayVary ||= node.name === "random" || Object.hasOwn(this.own, node.name);
    super.expression(node, known, isTested);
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

  function isFixed(visit: (survey: Survey, known: Knowledge) => void): boolean {
    const survey = new HeadSurvey(options.filters);
    visit(survey, new Knowledge());
    const usesOwnText = survey.readsSuper || survey.links.some(({ kind }) => kind !== "include");
    return !survey.mayVary && !usesOwnText && [...survey.reads.values()].every(({ name }) => isKnown(name));
  }

  function fixedOutput(child: Output["children"][number]): Output["children"][number] {
    if (child.typename === "TemplateData" || EMBEDDED.test(labelOf(child))) return child;
    if (isFixed((survey, known) => survey.expression(child, known))) return child;
    return { typename: "TemplateData", colno: child.colno, value: GAP };
  }

  function fixedStatement(node: Statement): Statement {
    if (node.typename === "Output")
      return { typename: "Output", colno: node.colno, children: node.children.map(fixedOutput) };
    const { token, colno } = node;
    assigned.push(...(node.assigns ?? []));
    if (token.value === "budget") budgets.push(colno);
    const isFollowed = token.type === "marker" || FOLLOWED.includes(token.value);
    if (isFollowed && isFixed((survey, known) => node.survey?.(survey, known))) return node;
    hasLostParent ||= node.extends !== undefined;
    return { typename: "Output", colno, children: [{ typename: "TemplateData", colno, value: GAP }] };
  }

  // A tag keeps its bodies to itself, so they are cut down as they are parsed.
  class FixedTextParser extends TemplateParser {
    override parseNodes(): Statement[] {
      return super.parseNodes().map(fixedStatement);
    }
  }

  const body = new FixedTextParser(new TokenStream(source.text, options), options.limits.depth).parseNodes();
  const compiled = compileBody(source, body, options.filters, options.undefined === "strict");
  // A child's block replaces its parent's even under a test that fails.
  const hasLostBlock = outline.hasExtends && compiled.outline.blocks.length < outline.blocks.length;
  return { compiled: hasLostParent || hasLostBlock ? undefined : compiled, assigned, budgets };
}
