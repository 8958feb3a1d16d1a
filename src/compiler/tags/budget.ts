import { EngineError } from "../../runtime/template/engine-error.js";
import type { Opening } from "../../runtime/template/pieces.js";
import type { Emitter } from "../emitter.js";
import { literal } from "../expressions.js";
import type { Knowledge } from "../knowledge.js";
import { Scope } from "../scope.js";
import type { Survey } from "../survey.js";
import type { Expression, Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";

/** What `{% optional %}` and `{% messages list optional %}` have in common. */
export class OptionalPart {
  private readonly given = new Map<string, Expression>();

  constructor(
    private readonly kind: Opening["kind"],
    private readonly offset: number,
  ) {}

  parseArguments(parser: TemplateParser): void {
    while (!parser.isAt("block-end") && !parser.isAt("symbol", "trusted")) {
      const { value: key, colno } = parser.current;
      const isKnown = parser.isAt("symbol", "priority", "name") && parser.isBefore("operator", "=");
      if (!isKnown || this.given.has(key))
        throw new EngineError(
          "An optional part takes a priority and a name, once each.",
          'Write optional priority=5 name="notes", or leave either out.',
          colno,
        );
      parser.take();
      parser.take();
      this.given.set(key, parser.parseConditional());
      parser.skipOperator(",");
    }
  }

  emitAround(out: Emitter, scope: Scope, emitInside: () => void): void {
    const { kind, offset } = this;
    out.refuseIfMuted("an optional part", scope, offset);
    const [priority, name] = [this.given.get("priority"), this.given.get("name")];
    // The name notes no place of its own, so that an error in the priority points at that.
    const values = [
      literal(kind),
      priority ? out.evaluate(priority, scope) : `(p = ${offset}, 0)`,
      name ? out.value(name, scope) : "null",
    ];
    out._emitLine(`o = ${out.use("openOptional", "f", offset, "s", "o", ...values)};`);
    // A `break` or `continue` leaves the part too, and must close it.
    out._emitLine("try {");
    emitInside();
    out._emitLine(`} finally { o = ${out.use("closeOptional", "s", "o")}; }`);
  }

  survey(survey: Survey, known: Knowledge): void {
    for (const [key, value] of this.given)
      if (key === "priority") survey.operand(value, known, "number");
      else survey.expression(value, known);
  }
}

export function optionalTag(parser: TemplateParser, token: Token): Tag {
  const part = new OptionalPart("part", token.colno);
  part.parseArguments(parser);
  const body = parser.parseBody(token);
  return {
    compile: (out, scope) => part.emitAround(out, scope, () => out.emitScoped(body, new Scope(scope))),
    survey(survey, known) {
      part.survey(survey, known);
      survey.body(body, known.with([]));
    },
  };
}

/** It writes no text, so unlike other output it counts outside the blocks of a child too. */
export function budgetTag(parser: TemplateParser, { colno }: Token): Tag {
  const tokens = parser.parseConditional();
  return {
    compile: (out, scope) =>
      out._emitLine(`o = ${out.use("setBudget", "f", colno, "s", "o", out.evaluate(tokens, scope))};`),
    survey: (survey, known) => survey.operand(tokens, known, "budget"),
  };
}
