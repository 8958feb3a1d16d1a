import type { Emitter } from "../emitter.js";
import type { Knowledge } from "../knowledge.js";
import type { Scope } from "../scope.js";
import type { Survey } from "../survey.js";
import type { Token } from "./tokenizer.js";

/**
 * Nodes have the shape of nunjucks' own, so its parser can make some of them.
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

/** Text, or what `{{ }}` prints. */
export type Output = Of<
  "Output",
  { children: readonly (Expression | Of<"TemplateData", { value: string }>)[] }
>;

/** A parsed tag, with its body. Each is made by a function in tags/. */
export interface Tag {
  /** The names that it may set in the scope around it. */
  readonly assigns?: readonly string[];
  /** Those that it sets whichever branches run, if that is not all of them. */
  readonly surelyAssigns?: readonly string[];
  /** `always` for an extends tag, and `maybe` for a test around one. */
  readonly extends?: "always" | "maybe";
  /** Writes its code. */
  compile(out: Emitter, scope: Scope): void;
  /** Tells the outline what it reads, sets and refers to. */
  survey?(survey: Survey, known: Knowledge): void;
}

export type Statement = Output | (Tag & Of<"Tag", { token: Token }>);
export type Body = readonly Statement[];
export type ExpressionOf<Name extends string> = Extract<Expression, Node<Name>>;
