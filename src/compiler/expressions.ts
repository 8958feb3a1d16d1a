import nunjucks from "nunjucks/src/compiler.js";
import { Builtin } from "../runtime/builtins/builtin.js";
import type * as runtime from "../runtime/builtins/helpers.js";
import { findFilter, findTest } from "../runtime/builtins/installed.js";
import type { CompileOptions } from "../runtime/template/contract.js";
import { EngineError } from "../runtime/template/engine-error.js";
import { LOOP_COUNTERS } from "../runtime/template/loop.js";
import { remember } from "../shared/memo.js";
import type { Local, Scope } from "./scope.js";
import type { Arguments, Expression, ExpressionOf } from "./syntax/nodes.js";
import { chainOf, isName, labelOf, textOfLiteral } from "./syntax/tree.js";
import { Uses } from "./uses.js";

type Helper = keyof typeof runtime;

const OPERATORS: Readonly<Record<string, Helper>> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "//": "floorDivide",
  "%": "modulo",
  "**": "power",
  "~": "concatenate",
};
/** Their results are what Jinja2 calls markup, which `escape` leaves alone. */
const MARKUP_FILTERS = ["safe", "escape", "e", "forceescape"];
export const MACRO_EXTRAS = ["caller", "varargs", "kwargs"];

/** A JavaScript literal. All text from a template enters the code through here. */
export const literal: (value: unknown) => string = (value) => JSON.stringify(value) ?? "undefined";

/**
 * Turns expressions into JavaScript. The code may use `f` (the frame) and `t`, a scratch variable that is
 * always read before anything else can run.
 */
export class ExpressionCompiler extends nunjucks.Compiler {
  readonly uses = new Uses();
  /** Variables that the function being compiled has to declare. */
  protected temporaries: string[] = [];
  private readonly constants = new Map<string, string>();

  constructor(private readonly filters: CompileOptions["filters"]) {
    super();
  }

  /** The declarations of all that the code takes from the runtime. */
  protected preamble(): string {
    const constants = [...this.constants].map(([code, id]) => `const ${id} = ${code};\n`);
    return `const { ${[...this.uses.helpers].join(", ")} } = rt;\n${constants.join("")}`;
  }

  use(helper: Helper, ...args: readonly (string | number | boolean)[]): string {
    return `${this.helper(helper)}(${args.join(", ")})`;
  }

  helper(name: Helper): Helper {
    this.uses.helpers.add(name);
    return name;
  }

  /** The variable that holds a built-in filter or test, which is looked up once. */
  private builtin(table: "FILTERS" | "TESTS", name: string): string {
    return remember(this.constants, `${this.helper(table)}.get(${literal(name)})`, () => this._tmpid());
  }

  value(node: Expression, scope: Scope): string {
    const value = (operand: Expression): string => this.value(operand, scope);
    switch (node.typename) {
      case "Literal":
        if (typeof node.value === "bigint") return `${node.value}n`;
        return typeof node.value === "number" ? `${node.value}` : literal(node.value);
      case "Symbol":
      case "Member":
        return this.chain(node, scope, true);
      case "List":
        return this.use("own", `[${node.items.map(value)}]`);
      case "Tuple":
        return this.use("tuple", `[${node.items.map(value)}]`);
      case "Dict":
        return `new ${this.use("Dict", `[${node.pairs.map((pair) => `[${pair.map(value)}]`)}]`)}`;
      case "Slice":
        return this.use(
          "slice",
          ...[node.target, ...node.bounds].map((part) => (part ? value(part) : "null")),
        );
      case "Call":
        return this.call(node, scope);
      case "Filter":
        return this.filter(node, scope);
      case "Test":
        return this.test(node, scope);
      case "Binary":
        return this.use(OPERATORS[node.operator] as Helper, value(node.left), value(node.right));
      case "Sign":
        return this.use(node.operator === "-" ? "negate" : "positive", value(node.target));
      case "Compare":
        return this.comparison(node, scope);
      case "Conditional":
        return `(${this.truth(node.test, scope)} ? ${value(node.value)} : ${node.otherwise ? value(node.otherwise) : this.helper("BLANK")})`;
      case "And":
        return `(${this.use("isTruthy", `t = ${value(node.left)}`)} ? ${value(node.right)} : t)`;
      case "Or":
        return `(${this.use("isTruthy", `t = ${value(node.left)}`)} ? t : ${value(node.right)})`;
      case "Not":
        return `!${this.truth(node.target, scope)}`;
      case "Captured":
        return scope.captured as string;
    }
  }

  truth(node: Expression, scope: Scope): string {
    const code = this.value(node, scope);
    return ["Compare", "Test", "Not"].includes(node.typename) ? code : this.use("isTruthy", code);
  }

  private firstSet(locals: readonly Local[], otherwise: () => string): string {
    const [local, ...outer] = locals;
    if (!local) return otherwise();
    local.isRead = true;
    return local.isAlwaysSet
      ? local.id
      : `(${local.id} !== undefined ? ${local.id} : ${this.firstSet(outer, otherwise)})`;
  }

  /** A free name is looked up when it is first read, so a branch that does not run asks for nothing. */
  name(name: string, scope: Scope): string {
    return this.firstSet(scope.candidates(name), () => {
      if (name === "self") return `new ${this.use("Blocks", "f")}`;
      if (name === "super" && scope.block !== undefined)
        return this.use("superBlock", "f", literal(scope.block));
      const id = remember(scope.free, name, () => this._tmpid());
      this.uses.variables.add(name);
      // A child's macro sees what the parent sets between two calls, unless the top level has read that name.
      const operator = scope.isInChild && !scope.isTopLevel ? "??" : "??=";
      return `(${id} ${operator} f.get(${literal(name)}))`;
    });
  }

  /** The locals, to hand to another template. */
  locals(scope: Scope): string {
    const entries = scope.names().flatMap((name) => {
      const locals = scope.candidates(name);
      const isUnused = MACRO_EXTRAS.includes(name) && locals.every((one) => one.isAlwaysSet && !one.isRead);
      return isUnused ? [] : `[${literal(name)}, ${this.firstSet(locals, () => "undefined")}]`;
    });
    return `new Map([${entries}])`;
  }

  private chain(node: Expression, scope: Scope, renders: boolean): string {
    const { root, keys } = chainOf(node);
    if (isName(root, "prompts")) {
      for (const key of keys) this.uses.member(key);
      const path = `[${keys.map((key) => this.value(key, scope))}]`;
      const [value, locals] = [this.name("prompts", scope), this.locals(scope)];
      return this.use("readPrompts", value, "f", locals, path, literal(labelOf(node)), renders);
    }
    if (node.typename === "Member") return this.member(node, scope);
    return node.typename === "Symbol" ? this.name(node.value, scope) : this.value(node, scope);
  }

  private member(node: ExpressionOf<"Member">, scope: Scope): string {
    const target = this.value(node.target, scope);
    const name = textOfLiteral(node.key);
    const isLoop = isName(node.target, "loop") && scope.candidates("loop")[0]?.isLoop;
    if (isLoop && name !== undefined && LOOP_COUNTERS.has(name)) return `${target}.${name}`;
    this.uses.member(node.key);
    const label = literal(labelOf(node));
    if (name === undefined) return this.use("member", target, this.value(node.key, scope), label);
    // Read in place, where the JavaScript engine can learn the object's shape.
    const key = literal(name);
    const read = this.use("field", `t[${key}]`, "t", key, label);
    return `(${this.use("hasPlainField", `t = ${target}`, key)} ? ${read} : ${this.use("member", "t", key, label)})`;
  }

  /** The list of plain arguments, and the map of named ones if there are any. */
  private arguments(args: Arguments, scope: Scope, leading: string[], caller?: string): string {
    const positional = [...leading, ...args.positional.map((argument) => this.value(argument, scope))];
    if (args.spread) positional.push(`...${this.use("listOf", this.value(args.spread, scope))}`);
    const pairs = args.keywords.map(([name, value]) => `[${literal(name)}, ${this.value(value, scope)}]`);
    if (caller) pairs.push(`["caller", ${caller}]`);
    const keywords = `new Map([${pairs}])`;
    if (args.spreadKeywords)
      return `[${positional}], ${this.use("spreadKeywords", keywords, this.value(args.spreadKeywords, scope))}`;
    return pairs.length > 0 ? `[${positional}], ${keywords}` : `[${positional}]`;
  }

  /** `caller` is the variable that holds the body of a call block. */
  call({ target, args, colno }: ExpressionOf<"Call">, scope: Scope, caller?: string): string {
    const given = this.arguments(args, scope, [], caller);
    if (isName(target, "super") && scope.block === undefined && scope.candidates("super").length === 0) {
      if (given !== "[]")
        throw new EngineError("super() takes no arguments.", "Use {% set %} before it.", colno);
      return this.use("superPrompt", "f", this.locals(scope));
    }
    if (target.typename !== "Member") return this.use("call", this.value(target, scope), given);
    this.uses.member(target.key);
    const [holder, key] = [this.value(target.target, scope), this.value(target.key, scope)];
    return this.use("callMember", holder, key, literal(labelOf(target)), given);
  }

  /** Finds a filter or a test, and checks the arguments of a built-in one. */
  private check(node: ExpressionOf<"Filter" | "Test">, find: () => unknown): boolean {
    const { args, nameAt } = node;
    try {
      const found = find();
      if (!(found instanceof Builtin)) return false;
      this.uses.builtin(node, found);
      if (!args.spread && !args.spreadKeywords)
        found.arrange([null, ...args.positional], new Map(args.keywords));
      return true;
    } catch (thrown) {
      if (thrown instanceof EngineError) thrown.offset = nameAt;
      throw thrown;
    }
  }

  private isMarkup(node: Expression): boolean {
    if (node.typename !== "Filter") return false;
    return MARKUP_FILTERS.includes(node.name) && !Object.hasOwn(this.filters, node.name);
  }

  private filter(node: ExpressionOf<"Filter">, scope: Scope): string {
    const isBuiltin = this.check(node, () => findFilter(node.name, this.filters));
    const target = this.value(node.target, scope);
    if (isBuiltin && ["escape", "e"].includes(node.name) && this.isMarkup(node.target)) return target;
    const given = this.arguments(node.args, scope, [target]);
    if (!isBuiltin) return this.use("applyFilter", literal(node.name), given);
    return `${this.builtin("FILTERS", node.name)}.call(${given})`;
  }

  private test(node: ExpressionOf<"Test">, scope: Scope): string {
    this.check(node, () => findTest(node.name));
    if (node.name === "escaped" && this.isMarkup(node.target))
      return `(${this.value(node.target, scope)}, true)`;
    const target = this.chain(node.target, scope, node.name !== "defined" && node.name !== "undefined");
    return `${this.builtin("TESTS", node.name)}.call(${this.arguments(node.args, scope, [target])})`;
  }

  private comparison({ first, rest }: ExpressionOf<"Compare">, scope: Scope): string {
    let left = this.value(first, scope);
    const links = rest.map(([operator, operand], index) => {
      // An operand in the middle of a chain is computed once.
      const kept = index < rest.length - 1 ? this._tmpid() : undefined;
      const right = this.value(operand, scope);
      const operands = [left, kept ? `${kept} = ${right}` : right];
      if (kept) this.temporaries.push(kept);
      left = kept ?? "";
      if (operator.endsWith("in")) return (operator === "in" ? "" : "!") + this.use("isIn", ...operands);
      if (/^[<>]/.test(operator)) return `${this.use("compare", ...operands)} ${operator} 0`;
      return (operator.startsWith("!") ? "!" : "") + this.use("equals", ...operands);
    });
    return `(${links.join(" && ")})`;
  }
}
