import { compileBody, compileTemplate } from "../../compiler/compile.js";
import type { Expression as Node, Output } from "../../compiler/syntax/nodes.js";
import { TemplateParser } from "../../compiler/syntax/parser.js";
import { AS_TEXT } from "../../compiler/syntax/tokenizer.js";
import { labelOf, operandsOf } from "../../compiler/syntax/tree.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Template, TemplateSource } from "../../runtime/template/contract.js";
import { renderTemplate } from "../../runtime/template/render.js";
import { diagnosticOf, type Location, TemplateError } from "../../shared/errors.js";
import { didYouMean } from "../../shared/suggest.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";

export const REPLY_NAMES = ["reply", "parsed", "tool_calls"];
const NAMES = ["text", "messages", "config", "tokens", "dropped", ...REPLY_NAMES];
const FUNCTIONS = ["range", "dict"];

const EXAMPLES =
  "Write a test such as 'sorry' in reply, or parsed.queue == 'billing' and tokens < 500, with straight quotes. " +
  "For a test in plain words, use a judge.";

/** A node and all below it. */
export function nodesOf(node: Node): Node[] {
  return [node, ...operandsOf(node).flatMap(nodesOf)];
}

export function namesIn(node: Node): string[] {
  return nodesOf(node).flatMap((one) => (one.typename === "Symbol" ? one.value : []));
}

/** The parts whose truth decides: the operands of `and`, `or` and `not`. */
function conditionsOf(node: Node): Node[] {
  return ["And", "Or", "Not"].includes(node.typename) ? operandsOf(node).flatMap(conditionsOf) : [node];
}

/** The parts whose values explain a failure. */
function witnessesOf(node: Node): Node[] {
  if (node.typename === "Symbol" || node.typename === "Member") return [node];
  if (node.typename === "Call" && node.target.typename === "Member") return witnessesOf(node.target.target);
  const inner = operandsOf(node).flatMap(witnessesOf);
  return node.typename === "Filter" ? [node, ...inner.slice(0, 1)] : inner;
}

/** A Jinja expression of an assertion. It refuses one that would pass, or fail, whatever the prompt says. */
export class Expression {
  readonly root: Node;
  readonly names: readonly string[];
  readonly #source: TemplateSource;

  constructor(
    text: string,
    readonly at: Location,
    readonly snapshot: LoadedSnapshot,
  ) {
    if (/^\s*\{[{%]/.test(text))
      throw this.error("An assertion is an expression, not a template.", "Remove the braces.");
    const { options } = snapshot.compilations;
    this.#source = { text: `{{ ${text} }}`, locate: () => at };
    try {
      compileTemplate(this.#source, options);
    } catch (error) {
      if (!(error instanceof TemplateError && diagnosticOf(error).remedy?.includes(AS_TEXT))) throw error;
      // The parser speaks of tags and braces, which the writer of an assertion never typed.
      throw this.error("This assertion is not a Jinja expression.", EXAMPLES);
    }
    const body = new TemplateParser(this.#source.text, options).parseNodes();
    if (body.length > 1)
      throw this.error("An assertion is one expression.", 'Remove "}}" and what follows it.');
    this.root = (body[0] as Output).children[0] as Node;
    this.names = namesIn(this.root);

    const known = [...NAMES, ...FUNCTIONS, ...Object.keys(snapshot.globals)];
    const unknown = this.names.find((name) => !known.includes(name));
    if (unknown !== undefined) {
      const otherwise = `It has ${NAMES.join(", ")}. Put text in quotes: '${unknown}'.`;
      throw this.error(`An assertion has no "${unknown}".`, didYouMean(unknown, NAMES, otherwise));
    }
    const isConstant = (node: Node): boolean =>
      ["List", "Tuple", "Dict"].includes(node.typename) ||
      !namesIn(node).some((name) => NAMES.includes(name));
    if (conditionsOf(this.root).some(isConstant)) {
      throw this.error(
        "This assertion, or a part of it, is the same whatever the prompt and the reply say.",
        "Make each part a test, and join them with and or or: 'a' in text or 'b' in text.",
      );
    }
  }

  error(problem: string, remedy: string): TemplateError {
    return new TemplateError(problem, { at: this.at, remedy });
  }

  #print(node: Node, scope: Table): string {
    const { filters, limits, globals } = this.snapshot;
    const template: Template = {
      name: "assert",
      compiled: compileBody(
        this.#source,
        [{ typename: "Output", colno: 0, children: [node] }],
        filters,
        true,
      ),
      lookup: (name) => ownValue(globals, name),
      resolve: () => undefined,
      isNamespace: () => false,
      advise: () => undefined,
    };
    return renderTemplate(template, scope, { filters, limits, readSecret: () => undefined }).text;
  }

  /** The value of a part, or undefined if it has none by itself, as under a test that guards it. */
  valueOf(node: Node, scope: Table): unknown {
    let value: unknown;
    const keep = (given: unknown): void => {
      value = given;
    };
    const target = { typename: "Symbol", colno: 0, value: "keep" } as const;
    try {
      this.#print(
        { typename: "Call", colno: 0, target, args: { positional: [node], keywords: [] } },
        { ...scope, keep },
      );
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
    }
    return value;
  }

  holds(scope: Table): boolean {
    const literal = (value: string): Node => ({ typename: "Literal", colno: 0, value });
    const test = this.root;
    return (
      this.#print(
        { typename: "Conditional", colno: 0, test, value: literal("y"), otherwise: literal("") },
        scope,
      ) !== ""
    );
  }

  /** What its parts were, by how they are written. */
  values(scope: Table): Table {
    const entries = witnessesOf(this.root).map((node) => {
      const value = this.valueOf(node, scope);
      return [labelOf(node).replace(/^\((.*)\)$/s, "$1"), value] as const;
    });
    const isData = (value: unknown): boolean =>
      isTable(value) ||
      Array.isArray(value) ||
      value === null ||
      !["undefined", "object", "function"].includes(typeof value);
    return Object.fromEntries(entries.filter(([, value]) => isData(value)));
  }
}
