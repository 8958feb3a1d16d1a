import type { CompileOptions, Reference } from "../runtime/template/contract.js";
import { placesIn } from "../runtime/template/place.js";
import type { BlockOutline, Outline } from "../runtime/template/program.js";
import { ExpressionSurvey } from "./expression-survey.js";
import { MACRO_EXTRAS } from "./expressions.js";
import { Knowledge, presentWhen } from "./knowledge.js";
import type { Body, Expression, Parameter, Statement, StatementOf, Target } from "./syntax/nodes.js";
import { assignedIn, labelOf, namesOf } from "./syntax/tree.js";

/** Of the names that a body may assign, those that it does whichever branches run. */
function surelyAssignedIn(body: Body): string[] {
  return body.flatMap((node) => {
    if (node.typename !== "If") return assignedIn([node]);
    const branches = node.branches.map((branch) => surelyAssignedIn(branch.body));
    return surelyAssignedIn(node.otherwise).filter((name) => branches.every((names) => names.includes(name)));
  });
}

/** Walks a whole template, and keeps track of the names that it sets. */
class Survey extends ExpressionSurvey {
  readonly blocks: BlockOutline[] = [];
  /** The offset of the word `block` in the first such tag. */
  firstBlockName: number | undefined;
  hasExtends = false;
  /** The names that the top level may set, and those that it surely does. */
  private readonly topLevel: readonly string[];
  private readonly surelySet: readonly string[];
  /** Whether it has extended another, after which only its blocks are shown. */
  private isMuted = false;

  constructor(body: Body, filters: CompileOptions["filters"]) {
    super(filters);
    this.topLevel = assignedIn(body);
    this.surelySet = surelyAssignedIn(body);
    const known = new Knowledge(["self"]);
    const parents: StatementOf<"Extends">[] = [];
    for (const node of body) {
      if (node.typename === "Extends") parents.push(node);
      else if (parents.length === 0 || node.typename !== "Output") this.statement(node, known);
      this.isMuted = parents.length > 0;
    }
    // The parent runs last, and sees all that the child has set.
    for (const node of parents) this.statement(node, known);
  }

  private body(body: Body, known: Knowledge): void {
    for (const node of body) this.statement(node, known);
  }

  private assign(target: Target | undefined, known: Knowledge): void {
    if (target?.typename === "Attribute") this.read(target.name, true, known);
    else if (target?.typename === "Unpack") for (const item of target.items) this.assign(item, known);
    else known.bind(namesOf(target));
  }

  private choice(node: StatementOf<"If">, known: Knowledge): void {
    const failed: [Expression, boolean][] = [];
    const ends: Knowledge[] = [];
    for (const { test, body } of node.branches) {
      if (failed.length === 0) this.expression(test, known, true);
      else this.branch(failed, test.colno, known, (inside) => this.expression(test, inside, true));
      ends.push(
        this.branch([...failed, [test, true]], this.reached + 1, known, (inside) => this.body(body, inside)),
      );
      failed.push([test, false]);
    }
    ends.push(this.branch(failed, this.reached + 1, known, (inside) => this.body(node.otherwise, inside)));
    known.join(ends, assignedIn([node]));
  }

  private loop({ target, items, test, body, otherwise }: StatementOf<"For">, known: Knowledge): void {
    this.expression(items, known);
    const inside = known.with(namesOf(target));
    this.repeatedly(() => {
      if (test) this.expression(test, inside, true);
      this.body(body, inside.with(["loop"], test ? presentWhen(test, true).map(labelOf) : []));
    });
    this.conditionally(this.reached + 1, undefined, () => this.body(otherwise, known.with([])));
  }

  private macro(parameters: readonly Parameter[], body: Body, known: Knowledge): void {
    const inside = known.with([...MACRO_EXTRAS, ...parameters.map(({ name }) => name)]);
    for (const { fallback } of parameters) if (fallback) this.expression(fallback, inside);
    this.body(body, inside);
  }

  private section({ name, isScoped, body }: StatementOf<"Block">, known: Knowledge): void {
    const { block, readsSuper, isMuted } = this;
    const shared = (names: Set<string>): string[] =>
      [...names].filter((local) => isScoped || this.topLevel.includes(local));
    // A child's blocks run after all of its top level.
    const inside = isMuted
      ? new Knowledge(["self", ...this.surelySet], [...known.guarded, ...this.topLevel])
      : new Knowledge(["self", ...shared(known.bound)], known.guarded);
    const site = { name, block, under: this.under, ...inside.surroundings() };
    [this.block, this.readsSuper] = [name, false];
    this.body(body, inside);
    this.blocks.push({ ...site, replaces: !this.readsSuper });
    [this.block, this.readsSuper] = [block, readsSuper];
  }

  private statement(node: Statement, known: Knowledge): void {
    switch (node.typename) {
      case "Output":
        for (const child of node.children)
          if (child.typename !== "TemplateData") this.expression(child, known);
        break;
      case "If":
        this.choice(node, known);
        break;
      case "For":
        this.loop(node, known);
        break;
      case "Set":
        this.expression(node.value, known);
        this.assign(node.target, known);
        break;
      case "Capture":
        this.body(node.body, known.with([]));
        this.expression(node.value, known);
        this.assign(node.target, known);
        break;
      case "With":
        for (const [, value] of node.bindings) this.expression(value, known);
        this.body(node.body, known.with(node.bindings.flatMap(([target]) => namesOf(target))));
        break;
      case "Macro":
        known.bind([node.name]);
        // It runs when it is called, by which time the rest of the top level may have run.
        this.conditionally(node.colno, undefined, () =>
          this.macro(node.parameters, node.body, known.with(this.surelySet, this.topLevel)),
        );
        break;
      case "CallBlock":
        this.expression(node.call, known);
        this.repeatedly(() => this.macro(node.parameters, node.body, known));
        break;
      case "Block":
        this.firstBlockName ??= node.colno;
        this.section(node, known);
        break;
      case "Extends":
        this.hasExtends = true;
        this.template(node.template, known, false, true, true);
        break;
      case "Include":
        this.template(node.template, known, node.isOptional, node.withContext);
        break;
      case "Import":
        this.template(node.template, known, false, node.withContext);
        known.bind(assignedIn([node]));
        break;
      case "Messages":
        this.expression(node.list, known);
        break;
      case "Media":
        for (const value of [node.url, node.mimeType ?? []].flat()) this.expression(value, known);
    }
  }
}

export function survey(
  body: Body,
  text: string,
  filters: CompileOptions["filters"],
): { outline: Outline; references: Reference[] } {
  const { reads, links, blocks, conditions, mentions, firstBlockName, hasExtends } = new Survey(
    body,
    filters,
  );
  const placeOf = placesIn(text);
  return {
    outline: {
      reads: [...reads.values()],
      links,
      blocks,
      conditions,
      ...(firstBlockName !== undefined && { firstBlockAt: text.lastIndexOf("{%", firstBlockName) }),
      ...(hasExtends && { hasExtends }),
    },
    references: mentions
      .sort((a, b) => a.offset - b.offset)
      .map(({ offset, ...mention }) => ({ ...mention, ...placeOf(offset) })),
  };
}
