import { FILTERS, GLOBALS, TESTS } from "../runtime/builtins/library.js";
import type {
  CompileOptions,
  CompileWarning,
  Reference,
  WrittenCall,
  WrittenName,
  WrittenUse,
} from "../runtime/template/contract.js";
import type { Condition, Link, Read } from "../runtime/template/program.js";
import { decidedBy, type Knowledge, presentWhen } from "./knowledge.js";
import { lostAssignment, pitfallOf } from "./pitfalls.js";
import type { Expression, ExpressionOf } from "./syntax/nodes.js";
import { argumentsOf, chainOf, isName, labelOf, operandsOf, textOfLiteral } from "./syntax/tree.js";

type Mention = Pick<Reference, "kind" | "name" | "optional" | "followed"> & { readonly offset: number };
type TemplateUse = { withContext: boolean; isOptional?: boolean; isParent?: boolean };

/** Walks expressions for the names that they read and the templates that they name. */
export class ExpressionSurvey {
  readonly reads = new Map<string, Read>();
  readonly links: Link[] = [];
  readonly conditions: Condition[] = [];
  readonly mentions: Mention[] = [];
  readonly calls: WrittenCall[] = [];
  readonly names: WrittenName[] = [];
  readonly uses: WrittenUse[] = [];
  readonly warnings: CompileWarning[] = [];
  /** The names from outside a loop that the loop sets, until they are set again. */
  readonly setInLoop = new Set<string>();
  /** The names of imported templates, whose members are macros. */
  readonly modules = new Set<string>();
  under: readonly number[] = [];
  block: string | undefined;
  readsSuper = false;
  hasComputedLink = false;
  /** How many loops and call blocks are open. They may not run, yet what they read counts as required. */
  private openBodies = 0;
  /** The furthest offset that was visited. */
  reached = 0;

  constructor(private readonly filters: CompileOptions["filters"]) {}

  warn(warning: CompileWarning | undefined): void {
    if (warning) this.warnings.push(warning);
  }

  protected use(node: Expression, as: WrittenUse["as"], known: Knowledge): void {
    const { root } = chainOf(node);
    if (root.typename === "Symbol" && !known.bound.has(root.value))
      this.uses.push({ label: labelOf(node), as, offset: root.colno });
  }

  protected read(written: WrittenName, isRequired: boolean, known: Knowledge, isCalled = false): void {
    const { name } = written;
    if (known.bound.has(name) && this.setInLoop.delete(name)) this.warn(lostAssignment(name, written.offset));
    if (name === "super" && this.block !== undefined) this.readsSuper = true;
    else if (!known.bound.has(name)) {
      const read = {
        name,
        isRequired: isRequired && !known.guarded.has(name),
        block: this.block,
        under: this.under,
        ...(GLOBALS.has(name) && !isCalled && { isData: true }),
      };
      this.reads.set(JSON.stringify(read), read);
      this.names.push(written);
    }
  }

  protected link(kind: Link["kind"], names: string[], known: Knowledge, isParent = false): void {
    this.links.push({ kind, names, isParent, block: this.block, under: this.under, ...known.namesInScope() });
  }

  private mention(kind: Reference["kind"], name: string, optional: boolean, offset: number): void {
    const isSure = !optional && this.under.length === 0 && this.openBodies === 0;
    const followed = this.block === undefined ? "always" : "withBlock";
    this.mentions.push({ kind, name, optional, ...(isSure && { followed }), offset });
  }

  repeatedly(visit: () => void): void {
    this.openBodies++;
    visit();
    this.openBodies--;
  }

  conditionally(from: number, when: Condition["when"], visit: () => void, after?: number): void {
    const outer = this.under;
    const index = this.conditions.push({ from, to: from }) - 1;
    this.under = [...outer, index];
    visit();
    this.conditions[index] = { from, to: this.reached, when, ...(after !== undefined && { after }) };
    this.under = outer;
  }

  /** Visits what runs when each test comes out as given, and returns what is known at its end. */
  branch(
    outcomes: readonly (readonly [Expression, boolean])[],
    from: number,
    known: Knowledge,
    visit: (known: Knowledge) => void,
    after?: number,
  ): Knowledge {
    const present = outcomes.flatMap((outcome) => presentWhen(...outcome));
    const inside = known.with([], present);
    const facts = outcomes.map((outcome) => decidedBy(...outcome));
    const isDecided = facts.every((fact) => fact?.every(([name]) => !known.bound.has(name)));
    const when = isDecided ? facts.flatMap((fact) => fact ?? []) : undefined;
    this.conditionally(from, when, () => visit(inside), after);
    return inside;
  }

  /** `isTested` says that a missing value does no harm here. */
  expression(node: Expression, known: Knowledge, isTested = false): void {
    this.reached = Math.max(this.reached, node.colno);
    if (node.typename !== "Member" || known.bound.has("loop")) this.warn(pitfallOf(node));
    const when = (test: Expression, isTrue: boolean, value: Expression): void => {
      this.branch([[test, isTrue]], value.colno, known, (inside) => this.expression(value, inside, isTested));
    };
    switch (node.typename) {
      case "Symbol":
        this.hasComputedLink ||= node.value === "prompts" && !known.bound.has("prompts");
        this.read({ name: node.value, offset: node.colno }, !isTested, known);
        return;
      case "Member":
        if (textOfLiteral(node.key) === "size")
          this.calls.push({ label: labelOf(node), method: "size", hasOnlyText: true, offset: node.colno });
        this.chain(node, known, isTested);
        return;
      case "Call":
        this.call(node, known);
        return;
      case "Not":
        this.expression(node.target, known, true);
        return;
      case "And":
      case "Or":
        this.expression(node.left, known, isTested || node.typename === "Or");
        when(node.left, node.typename === "And", node.right);
        return;
      case "Conditional":
        when(node.test, true, node.value);
        this.expression(node.test, known, true);
        if (node.otherwise) when(node.test, false, node.otherwise);
        return;
      case "Filter":
      case "Test":
        this.applied(node, known, isTested);
        return;
      default:
        for (const operand of operandsOf(node)) this.expression(operand, known);
    }
  }

  private applied(node: ExpressionOf<"Filter" | "Test">, known: Knowledge, isTested: boolean): void {
    const { typename, name, target, args } = node;
    const isUsers = typename === "Filter" && Object.hasOwn(this.filters, name);
    const acceptsMissing = !isUsers && (typename === "Test" ? TESTS : FILTERS).get(name)?.acceptsMissing;
    this.expression(target, known, acceptsMissing);
    const [fallback, ...others] = argumentsOf(args);
    const hasTextDefault =
      name === "default" && !isUsers && fallback && textOfLiteral(fallback) && others.length === 0;
    if (hasTextDefault && !known.guarded.has(labelOf(target))) this.use(target, "default", known);
    for (const argument of argumentsOf(args)) {
      // A default matters only when the value is missing.
      if (acceptsMissing)
        this.conditionally(argument.colno, undefined, () => this.expression(argument, known, isTested));
      else this.expression(argument, known);
    }
  }

  private chain(node: Expression, known: Knowledge, isTested: boolean): void {
    const { root, keys } = chainOf(node);
    const path = keys.map(textOfLiteral);
    if (root.typename === "Symbol") {
      const end = path.includes(undefined) ? path.indexOf(undefined) : path.length - Number(isTested);
      let guarded = keys.length;
      for (let part = node; guarded >= 0 && !known.guarded.has(labelOf(part)); guarded--)
        part = part.typename === "Member" ? part.target : part;
      const needed = { keys: path.slice(0, end) as string[], guarded };
      this.read({ name: root.value, key: path[0], offset: root.colno, ...needed }, true, known);
    } else this.expression(root, known);
    for (const key of keys) this.expression(key, known);
    if (!isName(root, "prompts") || known.bound.has("prompts")) return;
    if (path.length === 0 || path.includes(undefined)) {
      this.hasComputedLink = true;
      return;
    }
    const name = path.join(".");
    this.mention("prompt", name, isTested || known.guarded.has(labelOf(node)), node.colno);
    this.link("prompt", [name], known);
  }

  private call({ target, args, colno }: ExpressionOf<"Call">, known: Knowledge): void {
    const { root } = chainOf(target);
    const isOwn =
      root.typename === "Symbol" && (root === target ? known.bound : this.modules).has(root.value);
    if (!isOwn)
      this.calls.push({
        label: labelOf(target),
        method: target.typename === "Member" ? textOfLiteral(target.key) : undefined,
        hasOnlyText: argumentsOf(args).every((argument) => textOfLiteral(argument) !== undefined),
        offset: colno,
      });
    if (isName(target, "super") && this.block === undefined && !known.bound.has("super")) {
      this.mention("super", "", false, colno);
      this.link("super", [""], known);
    } else if (target.typename === "Symbol")
      this.read({ name: target.value, offset: target.colno }, true, known, true);
    else
      for (const part of target.typename === "Member" ? operandsOf(target) : [target])
        this.expression(part, known);
    for (const argument of argumentsOf(args)) this.expression(argument, known);
  }

  /** The name of a template in an include, import or extends tag. */
  template(node: Expression, known: Knowledge, use: TemplateUse): void {
    if (node.typename === "Conditional" && node.otherwise) {
      const when = (isTrue: boolean, value: Expression): void => {
        this.branch([[node.test, isTrue]], value.colno, known, (inside) => this.template(value, inside, use));
      };
      this.expression(node.test, known, true);
      when(true, node.value);
      when(false, node.otherwise);
      return;
    }
    const choices = node.typename === "List" || node.typename === "Tuple" ? node.items : [node];
    const names: string[] = [];
    for (const choice of choices) {
      const name = textOfLiteral(choice);
      this.expression(choice, known, choices.length > 1);
      this.hasComputedLink ||= name === undefined;
      if (name === undefined) continue;
      names.push(name);
      this.mention("include", name, use.isOptional || choices.length > 1, choice.colno);
    }
    if (use.withContext && names.length > 0) this.link("include", names, known, use.isParent);
  }
}
