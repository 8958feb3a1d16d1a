import type { CompileOptions, CompileWarning, Reference, Syntax } from "../runtime/template/contract.js";
import { placesIn } from "../runtime/template/place.js";
import type { BlockOutline, Outline } from "../runtime/template/program.js";
import { ExpressionSurvey } from "./expression-survey.js";
import { Knowledge } from "./knowledge.js";
import type { Body, Expression, Statement, Target } from "./syntax/nodes.js";
import { assignedIn, mayExtend, namesOf, surelyAssignedIn } from "./syntax/tree.js";

/** What a tag takes a value for. */
export type Role = "items" | "history" | "media" | "number" | "budget";

/** Walks a whole template, and keeps track of the names that it sets. */
export class Survey extends ExpressionSurvey {
  readonly blocks: BlockOutline[] = [];
  /** The offset of the word `block` in the first such tag. */
  firstBlockName: number | undefined;
  /** The names that the top level may set, and those that it surely does. */
  topLevel: readonly string[];
  readonly surelySet: readonly string[];
  /** Whether it has extended another, after which only its blocks are shown. */
  isMuted = false;

  constructor(body: Body, filters: CompileOptions["filters"]) {
    super(filters);
    this.topLevel = assignedIn(body);
    this.surelySet = surelyAssignedIn(body);
    const known = new Knowledge(["self"]);
    const parents: Statement[] = [];
    for (const node of body) {
      if (node.typename === "Tag" && node.extends === "always") parents.push(node);
      else if (parents.length === 0 || node.typename !== "Output") this.body([node], known);
      this.isMuted = parents.length > 0;
    }
    // The parent runs last, and sees all that the child has set.
    this.body(parents, known);
  }

  body(body: Body, known: Knowledge): void {
    for (const node of body) {
      if (node.typename === "Tag") node.survey?.(this, known);
      else
        for (const child of node.children)
          if (child.typename !== "TemplateData") this.expression(child, known);
    }
  }

  /** A value that a tag takes, and the name that gets its items. The studio shapes its form by these. */
  operand(node: Expression, known: Knowledge, role: Role, _target?: Target): void {
    if (role === "items") this.use(node, role, known);
    this.expression(node, known);
  }

  /** Learns what the branches of an `if` have set. */
  join(known: Knowledge, branches: readonly Knowledge[], assigned: readonly string[]): void {
    for (const name of assigned)
      (branches.every(({ bound }) => bound.has(name)) ? known.bound : known.guarded).add(name);
  }

  assign(target: Target | undefined, known: Knowledge): void {
    if (target?.typename === "Attribute") this.read({ name: target.name, offset: target.colno }, true, known);
    else if (target?.typename === "Unpack") for (const item of target.items) this.assign(item, known);
    else {
      known.bind(namesOf(target));
      if (target) this.setInLoop.delete(target.name);
    }
  }
}

export function survey(
  body: Body,
  text: string,
  filters: CompileOptions["filters"],
): { outline: Outline; references: Reference[]; warnings: CompileWarning[] } & Pick<
  Syntax,
  "calls" | "names" | "uses"
> {
  const {
    reads,
    links,
    blocks,
    conditions,
    mentions,
    calls,
    names,
    uses,
    warnings,
    firstBlockName,
    hasComputedLink,
  } = new Survey(body, filters);
  const placeOf = placesIn(text);
  return {
    calls,
    names,
    uses,
    warnings,
    outline: {
      reads: [...reads.values()],
      links,
      blocks,
      conditions,
      ...(firstBlockName !== undefined && { firstBlockAt: text.lastIndexOf("{%", firstBlockName) }),
      ...(mayExtend(body) && { hasExtends: true }),
      ...(hasComputedLink && { hasComputedLink }),
    },
    references: mentions
      .sort((a, b) => a.offset - b.offset)
      .map(({ offset, ...mention }) => ({ ...mention, ...placeOf(offset) })),
  };
}
