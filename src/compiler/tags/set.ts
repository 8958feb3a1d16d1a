import { tagInString } from "../pitfalls.js";
import { Scope } from "../scope.js";
import type { Expression, Tag, Target } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";
import { namesOf } from "../syntax/tree.js";

/** A `set` block, or without a target a `filter` block. `core` is what its filters apply to. */
function capture(parser: TemplateParser, token: Token, target: Target | undefined, core: Expression): Tag {
  let value = core;
  while (parser.skipOperator("|")) value = parser.parseOneFilter(value);
  const body = parser.parseBody(token);
  return {
    assigns: namesOf(target),
    compile(out, outer) {
      const scope = new Scope(outer);
      const result = out._tmpid();
      scope.captured = result;
      out._emitLine(`let ${result};`);
      out.emitCaptured(
        () => (target ? out.emitAsValue(body, scope) : out.emitScoped(body, scope)),
        (output) => `${result} = ${output}; ${result} = ${out.evaluate(value, scope)}`,
      );
      if (target) out.emitAssignment(target, result, outer);
      else out._emitLine(`o = s.print(o, ${result});`);
    },
    survey(survey, known) {
      survey.body(body, known.with([]));
      survey.expression(value, known);
      survey.assign(target, known);
    },
  };
}

export function setTag(parser: TemplateParser, token: Token): Tag {
  const target = parser.parseTarget(true);
  if (!parser.skipOperator("="))
    return capture(parser, token, target, { typename: "Captured", colno: token.colno });
  const value = parser.parseExpression();
  return {
    assigns: namesOf(target),
    compile: (out, scope) => out.emitAssignment(target, out.evaluate(value, scope), scope),
    survey(survey, known) {
      survey.warn(tagInString(value));
      survey.expression(value, known);
      survey.assign(target, known);
    },
  };
}

export function filterTag(parser: TemplateParser, token: Token): Tag {
  const first = parser.parseOneFilter({ typename: "Captured", colno: token.colno });
  return capture(parser, token, undefined, first);
}
