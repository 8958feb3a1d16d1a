import { literal } from "../expressions.js";
import type { Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";

function isAtContext(parser: TemplateParser): boolean {
  return parser.isAt("symbol", "with", "without") && parser.isBefore("symbol", "context");
}

function parseContext(parser: TemplateParser, byDefault: boolean): boolean {
  if (!isAtContext(parser)) return byDefault;
  const withContext = parser.take().value === "with";
  parser.take();
  return withContext;
}

export function includeTag(parser: TemplateParser): Tag {
  const template = parser.parseConditional();
  const isOptional = parser.skipSymbol("ignore");
  if (isOptional) parser.expect("symbol", "missing");
  const withContext = parseContext(parser, true);
  return {
    compile(out, scope) {
      const [name, locals] = [out.evaluate(template, scope), out.localsIf(withContext, scope)];
      out._emitLine(`o = ${out.use("include", "f", name, isOptional, locals, "s", "o")};`);
    },
    survey: (survey, known) => survey.template(template, known, { withContext, isOptional }),
  };
}

/** `import` and `from`. */
export function importTag(parser: TemplateParser, { value, colno }: Token): Tag {
  const template = parser.parseConditional();
  // Each is an export (undefined for the whole module) and the local that receives it.
  const names: [string | undefined, string][] = [];
  parser.expect("symbol", value === "from" ? "import" : "as");
  if (value === "import") names.push([undefined, parser.takeLocalName()]);
  else {
    do {
      if (parser.current.value.startsWith("_"))
        parser.unexpected("a public name, which does not start with _");
      const name = parser.takeLocalName();
      names.push([name, parser.skipSymbol("as") ? parser.takeLocalName() : name]);
    } while (parser.skipOperator(",") && !isAtContext(parser));
  }
  const withContext = parseContext(parser, false);
  const assigns = names.map(([, local]) => local);
  return {
    assigns,
    compile(out, scope) {
      const module = out._tmpid();
      const [name, locals] = [out.evaluate(template, scope), out.localsIf(withContext, scope)];
      out._emitLine(`const ${module} = ${out.use("importModule", "f", name, locals)};`);
      for (const [exported, local] of names) {
        const code = exported === undefined ? module : out.use("exported", module, literal(exported));
        out.emitStore(local, code, scope, colno);
      }
    },
    survey(survey, known) {
      survey.template(template, known, { withContext });
      known.bind(assigns);
      for (const name of assigns) survey.modules.add(name);
    },
  };
}
