import { EngineError } from "../../runtime/template/engine-error.js";
import type { Emitter } from "../emitter.js";
import { literal, MACRO_EXTRAS } from "../expressions.js";
import type { Knowledge } from "../knowledge.js";
import { Scope } from "../scope.js";
import type { Survey } from "../survey.js";
import type { Body, Expression, Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";

interface Macro {
  readonly name: string;
  readonly parameters: readonly { name: string; fallback: Expression | undefined }[];
  readonly body: Body;
}

function parseParameters(parser: TemplateParser): Macro["parameters"] {
  const names = new Set<string>();
  let needsFallback = false;
  parser.expect("operator", "(");
  return parser.separated(")", () => {
    if (names.has(parser.current.value)) parser.unexpected("a name that is not yet taken");
    const name = parser.takeLocalName();
    names.add(name);
    if (needsFallback && !parser.isAt("operator", "=")) parser.unexpected(`a default for "${name}"`);
    needsFallback = parser.skipOperator("=");
    return { name, fallback: needsFallback ? parser.parseConditional() : undefined };
  });
}

/** Returns the variable that holds the macro. */
function emitMacro({ name, parameters, body }: Macro, out: Emitter, outer: Scope, offset: number): string {
  const id = out._tmpid();
  const names = parameters.map((parameter) => parameter.name);
  const special = new Scope(outer);
  const extras = MACRO_EXTRAS.map((extra) => [extra, special.declare(extra, out._tmpid(), true)] as const);
  const scope = new Scope(special);
  const rolesBefore = out.roles;
  const open = out.reserve();
  out.emitGuarded(offset, () => {
    out.declare(names, scope, true);
    const ids = names.map((parameter) => scope.locals.get(parameter)?.id);
    for (const [index, local] of ids.entries()) {
      const absent = out.use("missingArgument", literal(names[index]), literal(name));
      out._emitLine(`${local} = args[${index}] === undefined ? ${absent} : args[${index}];`);
    }
    for (const [index, { fallback }] of parameters.entries()) {
      if (fallback)
        out._emitLine(`if (args[${index}] === undefined) ${ids[index]} = ${out.evaluate(fallback, scope)};`);
    }
    out.emitCaptured(
      () => out.emitAsValue(body, scope),
      (output) => `return ${output}`,
    );
  });
  const flags = Object.fromEntries(extras.map(([extra, { isRead }]) => [extra, isRead]));
  // The template that calls it may have imported it, and have no marker of its own.
  const start = out.roles > rolesBefore ? " r.hasRoles = true;" : "";
  const head = `(args, ${extras.map(([, local]) => local.id)}) => {${start}`;
  open(`const ${id} = new ${out.helper("Macro")}(${[name, names, flags].map(literal).join(", ")}, ${head}`);
  out._emitLine("});");
  return id;
}

function surveyMacro({ parameters, body }: Macro, survey: Survey, known: Knowledge): void {
  const inside = known.with([...MACRO_EXTRAS, ...parameters.map(({ name }) => name)]);
  for (const { fallback } of parameters) if (fallback) survey.expression(fallback, inside);
  survey.body(body, inside);
}

export function macroTag(parser: TemplateParser, token: Token): Tag {
  const { colno } = token;
  const name = parser.takeLocalName();
  const macro = { name, parameters: parseParameters(parser), body: parser.parseBody(token) };
  return {
    assigns: [name],
    compile: (out, scope) => out.emitStore(name, emitMacro(macro, out, scope, colno), scope, colno),
    survey(survey, known) {
      known.bind([name]);
      // It runs when it is called, by which time the rest of the top level may have run.
      const later = known.with(survey.surelySet, survey.topLevel);
      survey.conditionally(colno, undefined, () => surveyMacro(macro, survey, later));
    },
  };
}

export function callTag(parser: TemplateParser, token: Token): Tag {
  const parameters = parser.isAt("operator", "(") ? parseParameters(parser) : [];
  const call = parser.parseConditional();
  if (call.typename !== "Call")
    throw new EngineError("{% call %} needs a call.", "Write {% call name() %}.", token.colno);
  const macro = { name: "caller", parameters, body: parser.parseBody(token) };
  return {
    compile(out, scope) {
      const caller = emitMacro(macro, out, scope, token.colno);
      out._emitLine(`o = s.print(o, ${out.located(call, out.call(call, scope, caller))});`);
    },
    survey(survey, known) {
      survey.expression(call, known);
      survey.repeatedly(() => surveyMacro(macro, survey, known));
    },
  };
}
