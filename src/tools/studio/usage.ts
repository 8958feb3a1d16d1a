import type { Knowledge } from "../../compiler/knowledge.js";
import { type Role, Survey } from "../../compiler/survey.js";
import type { Expression, Target } from "../../compiler/syntax/nodes.js";
import { TemplateParser } from "../../compiler/syntax/parser.js";
import { isName, operandsOf, textOfLiteral } from "../../compiler/syntax/tree.js";
import type { CompiledTemplate, CompileOptions } from "../../runtime/template/contract.js";
import { remember } from "../../shared/memo.js";

/** How templates seem to use a value. It only shapes the form and its samples. */
export interface Usage {
  kind?: "number" | "budget" | "history" | "media" | "table";
  /** Set when it is looped over. */
  item?: Usage;
  readonly members: Map<string, Usage>;
}

const KEEP_ITEMS = ["select", "reject", "selectattr", "rejectattr", "sort", "unique"];
const LIST_FILTERS = [...KEEP_ITEMS, "join", "map", "batch"];
const TABLE_READERS = ["items", "keys", "values", "get", "dictsort"];
const NUMBER_FILTERS = ["round", "abs"];
const NUMBER_OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "<", "<=", ">", ">="];

export function newUsage(): Usage {
  return { members: new Map() };
}

function itemOf(usage: Usage): Usage {
  usage.item ??= newUsage();
  return usage.item;
}

function isNumber(node: Expression): boolean {
  return node.typename === "Literal" && typeof node.value === "number";
}

/** What an expression tells of the kinds of its operands. */
function kindsIn(node: Expression): [Expression, "number" | "table" | "list"][] {
  const numbers = (nodes: readonly Expression[]): [Expression, "number"][] =>
    nodes.map((one) => [one, "number"]);
  if (node.typename === "Filter") {
    if (LIST_FILTERS.includes(node.name)) return [[node.target, "list"]];
    if (TABLE_READERS.includes(node.name)) return [[node.target, "table"]];
    return NUMBER_FILTERS.includes(node.name) ? numbers([node.target]) : [];
  }
  if (node.typename === "Call") {
    const { target, args } = node;
    if (target.typename === "Member" && TABLE_READERS.includes(textOfLiteral(target.key) ?? ""))
      return [[target.target, "table"]];
    return isName(target, "range") ? numbers(args.positional) : [];
  }
  const operator =
    node.typename === "Binary" ? node.operator : node.typename === "Compare" && node.rest[0]?.[0];
  const operands = operandsOf(node);
  return NUMBER_OPERATORS.includes(operator || "") && operands.some(isNumber) ? numbers(operands) : [];
}

/** The variables that some templates read, as the members of one usage. Includes come after their includer. */
export function usageIn(templates: readonly CompiledTemplate[], options: CompileOptions): Usage {
  const root = newUsage();
  const loopVariables = new Map<string, Usage>();
  let inherited = new Map(loopVariables);

  function usageOf(node: Expression, known: Knowledge): Usage {
    if (node.typename === "Symbol") {
      if (known.bound.has(node.value)) return loopVariables.get(node.value) ?? newUsage();
      return inherited.get(node.value) ?? remember(root.members, node.value, newUsage);
    }
    if (node.typename === "Slice" || (node.typename === "Filter" && KEEP_ITEMS.includes(node.name)))
      return usageOf(node.target, known);
    if (node.typename !== "Member") return newUsage();
    const [holder, key] = [usageOf(node.target, known), textOfLiteral(node.key)];
    if (isNumber(node.key)) return itemOf(holder);
    return key === undefined || key === "length" ? newUsage() : remember(holder.members, key, newUsage);
  }

  // The compiler's own walk, so that it knows every tag, and no outline or bundle has to carry this.
  class UsageSurvey extends Survey {
    override expression(node: Expression, known: Knowledge, isTested?: boolean): void {
      usageOf(node, known);
      for (const [operand, kind] of kindsIn(node)) {
        if (kind === "list") itemOf(usageOf(operand, known));
        else usageOf(operand, known).kind = kind;
      }
      super.expression(node, known, isTested);
    }

    override operand(node: Expression, known: Knowledge, role: Role, target?: Target): void {
      super.operand(node, known, role);
      const usage = usageOf(node, known);
      if (role !== "items") usage.kind = role;
      else if (target?.typename === "Name") loopVariables.set(target.name, itemOf(usage));
    }
  }

  // A raw template has no syntax.
  for (const { source } of templates.filter(({ syntax }) => syntax)) {
    inherited = new Map(loopVariables);
    const body = new TemplateParser(source.text, options).parseNodes();
    new UsageSurvey(body, options.filters);
  }
  return root;
}
