import { EngineError } from "../../runtime/template/engine-error.js";
import { Scope } from "../scope.js";
import type { Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";
import { namesOf } from "../syntax/tree.js";

export function withTag(parser: TemplateParser, token: Token): Tag {
  const bindings = parser.parseListed(() => {
    const target = parser.parseTarget();
    parser.expect("operator", "=");
    return { target, value: parser.parseConditional() };
  });
  const body = parser.parseBody(token);
  return {
    compile(out, outer) {
      const scope = new Scope(outer);
      out._emitLine("{");
      for (const { target, value } of bindings) out.emitBinding(target, out.evaluate(value, outer), scope);
      out.emitScoped(body, scope);
      out._emitLine("}");
    },
    survey(survey, known) {
      for (const { value } of bindings) survey.expression(value, known);
      survey.body(body, known.with(bindings.flatMap(({ target }) => namesOf(target))));
    },
  };
}

/** Turned off, it is only a scope. */
export function autoescapeTag(parser: TemplateParser, token: Token): Tag {
  if (parser.skipSymbol("false") || parser.skipSymbol("False")) return withTag(parser, token);
  const remedy = "Use the escape filter on each value.";
  throw new EngineError("Automatic HTML escaping is not supported.", remedy, token.colno);
}
