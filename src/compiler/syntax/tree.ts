import type { Arguments, Body, Expression, Tag, Target } from "./nodes.js";

function present(expressions: readonly (Expression | undefined)[]): Expression[] {
  return expressions.filter((expression) => expression !== undefined);
}

export function argumentsOf({ positional, keywords, spread, spreadKeywords }: Arguments): Expression[] {
  return present([...positional, ...keywords.map(([, value]) => value), spread, spreadKeywords]);
}

/** The expressions right under one. */
export function operandsOf(node: Expression): readonly Expression[] {
  if ("items" in node) return node.items;
  if ("pairs" in node) return node.pairs.flat();
  if ("left" in node) return [node.left, node.right];
  if ("rest" in node) return [node.first, ...node.rest.map(([, operand]) => operand)];
  if ("test" in node) return present([node.test, node.value, node.otherwise]);
  if ("key" in node) return [node.target, node.key];
  if ("bounds" in node) return present([node.target, ...node.bounds]);
  if ("args" in node) return [node.target, ...argumentsOf(node.args)];
  return "target" in node ? [node.target] : [];
}

export function namesOf(target: Target | undefined): string[] {
  if (target?.typename === "Unpack") return target.items.flatMap(namesOf);
  return target?.typename === "Name" ? [target.name] : [];
}

function tagsIn(body: Body): Tag[] {
  return body.filter((node) => node.typename === "Tag");
}

/** The names that a body may assign in its own scope. */
export function assignedIn(body: Body): string[] {
  return tagsIn(body).flatMap((tag) => tag.assigns ?? []);
}

/** Of those, the names that it assigns whichever branches run. */
export function surelyAssignedIn(body: Body): string[] {
  return tagsIn(body).flatMap((tag) => tag.surelyAssigns ?? tag.assigns ?? []);
}

export function mayExtend(body: Body): boolean {
  return tagsIn(body).some((tag) => tag.extends);
}

export function textOfLiteral(node: Expression): string | undefined {
  return node.typename === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

export function isName(node: Expression, name: string): boolean {
  return node.typename === "Symbol" && node.value === name;
}

/** Splits `a.b[c]` into `a` and the members that are read from it, in order. */
export function chainOf(node: Expression): { root: Expression; keys: Expression[] } {
  const keys: Expression[] = [];
  let root = node;
  for (; root.typename === "Member"; root = root.target) keys.push(root.key);
  return { root, keys: keys.reverse() };
}

const LONGEST_LABEL = 200;

/** How an error names an expression: as it was written, so that no value is shown. */
export function labelOf(node: Expression): string {
  if (node.typename === "Symbol") return node.value;
  if (node.typename === "Literal")
    return typeof node.value === "string" ? `"${node.value}"` : `${node.value}`;
  if (node.typename === "Call") return `${labelOf(node.target)}()`;
  if (node.typename === "Filter") return `(${labelOf(node.target)} | ${node.name})`;
  if (node.typename === "Sign") return node.operator + labelOf(node.target);
  if (node.typename !== "Member") return "(…)";
  const key = textOfLiteral(node.key);
  const step =
    key !== undefined && /^(?!\d)[\w\xc0-\uffff]+$/.test(key) ? `.${key}` : `[${labelOf(node.key)}]`;
  return (labelOf(node.target) + step).slice(-LONGEST_LABEL);
}
