import type { Role } from "../../shared/messages.js";

/**
 * Nodes have the shape of nunjucks' own, so its parser and compiler can make and dispatch them.
 * We count the source as one long line: `colno` is an offset into the text.
 */
interface Node<Name extends string> {
  readonly typename: Name;
  readonly colno: number;
}

type Of<Name extends string, Fields> = Node<Name> & Readonly<Fields>;

export interface Arguments {
  readonly positional: readonly Expression[];
  readonly keywords: readonly (readonly [string, Expression])[];
  /** `*list` */
  readonly spread?: Expression;
  /** `**dict` */
  readonly spreadKeywords?: Expression;
}

export type Expression =
  | Of<"Literal", { value: string | number | bigint | boolean | null }>
  | Of<"Symbol", { value: string }>
  | Of<"List" | "Tuple", { items: readonly Expression[] }>
  | Of<"Dict", { pairs: readonly (readonly [Expression, Expression])[] }>
  | Of<"Member", { target: Expression; key: Expression }>
  | Of<"Slice", { target: Expression; bounds: readonly (Expression | undefined)[] }>
  | Of<"Call", { target: Expression; args: Arguments }>
  | Of<"Filter", { name: string; nameAt: number; target: Expression; args: Arguments }>
  | Of<"Test", { name: string; nameAt: number; target: Expression; args: Arguments }>
  | Of<"Binary", { operator: string; left: Expression; right: Expression }>
  | Of<"Sign", { operator: string; target: Expression }>
  | Of<"Compare", { first: Expression; rest: readonly (readonly [string, Expression])[] }>
  | Of<"Conditional", { test: Expression; value: Expression; otherwise: Expression | undefined }>
  | Of<"And" | "Or", { left: Expression; right: Expression }>
  | Of<"Not", { target: Expression }>
  /** The output of the body of a `set` or `filter` block. */
  | Node<"Captured">;

export type Target =
  | Of<"Name", { name: string }>
  | Of<"Attribute", { name: string; attribute: string }>
  | Of<"Unpack", { items: readonly Target[] }>;

export interface Parameter {
  readonly name: string;
  readonly fallback: Expression | undefined;
}

export type Body = readonly Statement[];

export interface Branch {
  readonly test: Expression;
  readonly body: Body;
}

export type Statement =
  | Of<"Output", { children: readonly (Expression | Of<"TemplateData", { value: string }>)[] }>
  | Of<"If", { branches: readonly Branch[]; otherwise: Body }>
  | Of<
      "For",
      {
        target: Target;
        items: Expression;
        test: Expression | undefined;
        isRecursive: boolean;
        body: Body;
        otherwise: Body;
      }
    >
  | Of<"Set", { target: Target; value: Expression }>
  /** A `set` block, or without a target a `filter` block. `value` has a `Captured` at its core. */
  | Of<"Capture", { target: Target | undefined; value: Expression; body: Body }>
  | Of<"With", { bindings: readonly (readonly [Target, Expression])[]; body: Body }>
  | Of<"Macro", { name: string; parameters: readonly Parameter[]; body: Body }>
  | Of<"CallBlock", { call: ExpressionOf<"Call">; parameters: readonly Parameter[]; body: Body }>
  | Of<"Block", { name: string; isScoped: boolean; isRequired: boolean; body: Body }>
  | Of<"Extends", { template: Expression }>
  | Of<"Include", { template: Expression; isOptional: boolean; withContext: boolean }>
  /** Each name is an export (undefined for the whole module) and the local that receives it. */
  | Of<
      "Import",
      {
        template: Expression;
        names: readonly (readonly [string | undefined, string])[];
        withContext: boolean;
      }
    >
  | Of<"Marker", { role: Role; name: string | undefined }>
  | Of<"Messages", { list: Expression; isTrusted: boolean }>
  | Of<"Media", { url: Expression; mimeType: Expression | undefined }>
  | Node<"Cache">;

export type ExpressionOf<Name extends string> = Extract<Expression, Node<Name>>;
export type StatementOf<Name extends string> = Extract<Statement, Node<Name>>;
