import { EngineError } from "../../runtime/template/engine-error.js";
import type { Emitter } from "../emitter.js";
import { literal } from "../expressions.js";
import type { Scope } from "../scope.js";
import type { Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";
import { labelOf } from "../syntax/tree.js";
import { OptionalPart } from "./budget.js";

function emitStructure(out: Emitter, scope: Scope, offset: number, code: string): void {
  out.refuseIfMuted("chat structure", scope, offset);
  out.uses.hasChat = true;
  out._emitLine(`p = ${offset}; o = ${code};`);
}

/** A line such as `<|user|>`, which the tokenizer hands over as a tag. */
export function markerTag(_parser: TemplateParser, { value, colno }: Token): Tag {
  const [role, name] = value.split(" ");
  return {
    compile(out, scope) {
      out.roles++;
      emitStructure(out, scope, colno, `s.add(o, ${literal({ type: "marker", role, name })})`);
    },
  };
}

export function messagesTag(parser: TemplateParser, { colno }: Token): Tag {
  const list = parser.parseConditional();
  let isTrusted = parser.skipSymbol("trusted");
  const optional = parser.skipSymbol("optional") ? new OptionalPart("history", colno) : undefined;
  isTrusted ||= parser.skipSymbol("trusted");
  optional?.parseArguments(parser);
  if (parser.isAt("symbol", "priority"))
    throw new EngineError(
      "Only optional history has a priority.",
      "Write {% messages list optional priority=5 %}.",
      colno,
    );
  isTrusted ||= parser.skipSymbol("trusted");
  const label = literal(["Symbol", "Member"].includes(list.typename) ? labelOf(list) : "messages");
  return {
    compile(out, scope) {
      out.roles++;
      out.uses.hasHistory = true;
      const messages = out.evaluate(list, scope);
      const at = `() => ${out.use("locate", "f.template.compiled.source", colno)}`;
      const emit = (): void =>
        emitStructure(out, scope, colno, `s.addHistory(o, ${messages}, ${label}, ${isTrusted}, ${at})`);
      if (optional) optional.emitAround(out, scope, emit);
      else emit();
    },
    survey(survey, known) {
      survey.operand(list, known, "history");
      optional?.survey(survey, known);
    },
  };
}

export function mediaTag(parser: TemplateParser, { colno }: Token): Tag {
  const url = parser.parseConditional();
  const type = parser.skipOperator(",") ? parser.parseConditional() : undefined;
  return {
    compile(out, scope) {
      const values = (type ? [url, type] : [url]).map((value) => out.evaluate(value, scope));
      emitStructure(out, scope, colno, `s.add(o, ${out.use("mediaPart", ...values)})`);
    },
    survey(survey, known) {
      survey.operand(url, known, "media");
      if (type) survey.expression(type, known);
    },
  };
}

export function cacheTag(parser: TemplateParser, { colno }: Token): Tag {
  const lifetime = parser.isAt("block-end") ? undefined : parser.take();
  const ttl = lifetime?.value;
  if (lifetime && (lifetime.type !== "string" || (ttl !== "5m" && ttl !== "1h")))
    throw new EngineError(
      "This is no lifetime of a cache.",
      'Write {% cache "5m" %} or {% cache "1h" %}.',
      lifetime.colno,
    );
  const code = `s.add(o, { type: "cache"${ttl ? `, ttl: "${ttl}"` : ""} })`;
  return { compile: (out, scope) => emitStructure(out, scope, colno, code) };
}
