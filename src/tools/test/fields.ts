import type { Expression as Node } from "../../compiler/syntax/nodes.js";
import { labelOf, textOfLiteral } from "../../compiler/syntax/tree.js";
import { asList, asTable, propertyNamesOf, subschemasOf } from "../../shared/json-schema.js";
import { didYouMean, isTypoOf } from "../../shared/suggest.js";
import { isTable, kindOf, ownValue, type Table } from "../../shared/values.js";
import { type Expression, namesIn, nodesOf } from "./expression.js";
import type { Request } from "./render.js";

/** By each name of an assertion, the sets of fields that the tables in it may have. */
type Shapes = Readonly<Record<string, readonly (readonly string[])[]>>;

/** The fields of each object that a schema describes, at any depth. */
function shapesOf(schema: unknown): string[][] {
  if (!isTable(schema)) return [];
  return [propertyNamesOf(schema), ...subschemasOf(schema).flatMap(([, inner]) => shapesOf(inner))].filter(
    (names) => names.length > 0,
  );
}

const MESSAGE_SHAPES = [
  ["role", "content", "name", "toolCalls", "toolCallId"],
  ["type", "text", "url", "mimeType", "cache"],
  ["id", "name", "arguments"],
];

function shapesFor({ jsonSchema, config }: Request): Shapes {
  const tools = asList(config.tools).map((tool) => asTable(asTable(tool).function ?? tool));
  return {
    messages: MESSAGE_SHAPES,
    dropped: [["kind", "priority", "tokens", "file", "line", "name", "messages"]],
    parsed: shapesOf(jsonSchema),
    tool_calls: [
      ["name", "arguments"],
      ...tools.flatMap((tool) => shapesOf(tool.parameters ?? tool.input_schema)),
    ],
  };
}

/** A read of a field, or of a path of them. */
interface Read {
  readonly target: Node;
  readonly path: readonly string[];
  /** It reads them from each item of the target. */
  readonly isOfItems?: boolean;
  /** It asks whether a table has the field. */
  readonly isTest?: boolean;
}

function readBy(node: Node): Read | undefined {
  const read = (target: Node, key: Node | undefined, how: Partial<Read> = {}): Read | undefined => {
    const text = key && textOfLiteral(key);
    return text === undefined
      ? undefined
      : { target, path: how.isOfItems ? text.split(".") : [text], ...how };
  };
  if (node.typename === "Member") return read(node.target, node.key);
  if (node.typename === "Compare" && node.rest[0]?.[0].endsWith("in"))
    return read(node.rest[0][1], node.first, { isTest: true });
  if (
    node.typename === "Call" &&
    node.target.typename === "Member" &&
    textOfLiteral(node.target.key) === "get"
  )
    return read(node.target.target, node.args.positional[0], { isTest: true });
  if (node.typename !== "Filter") return undefined;
  const [first] = /^(?:(?:select|reject)attr|groupby)$/.test(node.name) ? node.args.positional : [];
  const named = node.args.keywords.find(([name]) => name === "attribute")?.[1];
  return read(node.target, named ?? first, { isOfItems: true });
}

/** The fields that a node expects may be absent. */
function testedBy(node: Node): readonly string[] {
  const read = readBy(node);
  if (node.typename !== "Test" && node.typename !== "Filter") return read?.isTest ? read.path : [];
  const { positional, keywords } = node.args;
  const words = [node.name, ...positional.map(textOfLiteral), ...keywords.map(([name]) => name)];
  const isTest = words.some((word) => /^(?:d|default|defined|undefined)$/.test(word ?? ""));
  return (isTest && (read ?? readBy(node.target))?.path) || [];
}

/** Why a field cannot be one of these values', if it cannot. There are none when a list is empty, or a guard applies. */
function objectionTo(
  field: string,
  holders: unknown[],
  shapes: Shapes[string],
  isTested: boolean,
): string | undefined {
  const tables = holders.filter(isTable);
  if (tables.length === 0 && field === "length") return undefined;
  if (tables.length === 0 && holders.length > 0)
    return `It is ${kindOf(holders[0])}. To call a method, add brackets: ${field}().`;
  const fits = (shape: readonly string[]): boolean =>
    tables.length === 0 || tables.some((table) => Object.keys(table).every((key) => shape.includes(key)));
  const listed = shapes.filter(fits).flat();
  const fields = [...new Set([...tables.flatMap(Object.keys), ...listed])];
  if (fields.includes(field)) return undefined;
  // With no field to go by, a table may be one that no schema describes, so only a near miss counts.
  const isUnknown = tables.every((table) => Object.keys(table).length === 0);
  const mayBeAbsent = isUnknown ? !listed.some((name) => isTypoOf(field, name)) : listed.length === 0;
  if (mayBeAbsent && (isTested || tables.length === 0)) return undefined;
  const hint = listed.length > 0 ? "" : ' If it may be absent, test it with "is defined".';
  return didYouMean(field, fields, `Its fields are: ${fields.join(", ")}.${hint}`);
}

/**
 * Throws if an expression reads a field that is not there and could not be. Jinja takes such a field for false, so
 * `not parsed.urgnet` would pass for ever. A field may be absent if a schema has it or, where none lists the fields,
 * if the expression tests for it.
 */
export function checkFields(expression: Expression, scope: Table, request: Request): void {
  const shapes = shapesFor(request);
  const nodes = nodesOf(expression.root);
  const called = new Set(nodes.flatMap((node) => (node.typename === "Call" ? node.target : [])));
  const tested = nodes.flatMap(testedBy);
  // Inner reads first, so that the error is about the first wrong field.
  for (const node of nodes.reverse()) {
    const read = called.has(node) ? undefined : readBy(node);
    if (!read) continue;
    const [name = ""] = namesIn(read.target);
    const value = expression.valueOf(read.target, scope);
    if (read.isTest && !isTable(value)) continue;
    let holders: unknown[] = read.isOfItems && Array.isArray(value) ? value : [value];
    for (const field of read.path) {
      holders = holders.filter((holder) => holder !== undefined && holder !== null);
      const remedy = /^\d+$/.test(field)
        ? undefined
        : objectionTo(field, holders, shapes[name] ?? [], tested.includes(field));
      const subject = `${read.isOfItems ? "An item of " : ""}${labelOf(read.target)}`;
      const inJson = subject === "reply" ? ` For a field of its JSON, write parsed.${field}.` : "";
      if (remedy) throw expression.error(`${subject} has no field "${field}".`, remedy + inJson);
      holders = holders.map((holder) => ownValue(Object(holder), field));
    }
  }
}
