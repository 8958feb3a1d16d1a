import { EngineError } from "../../runtime/template/engine-error.js";
import { literal } from "../expressions.js";
import { Knowledge } from "../knowledge.js";
import type { Statement, Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";

function isBlank(node: Statement): boolean {
  return (
    node.typename === "Output" &&
    node.children.every((child) => child.typename === "TemplateData" && child.value.trim() === "")
  );
}

export function blockTag(parser: TemplateParser, token: Token): Tag {
  const { colno } = token;
  const name = parser.takeName();
  const isScoped = parser.skipSymbol("scoped");
  const isRequired = parser.skipSymbol("required");
  const body = parser.parseBody(token);
  parser.skipSymbol(name);
  return {
    compile(out, scope) {
      if (out.blocks.has(name))
        throw new EngineError(`The block "${name}" is defined twice.`, "Rename one.", colno);
      if (isRequired && !body.every(isBlank))
        throw new EngineError("A required block has content.", "Leave it empty.", colno);
      out.blocks.set(name, { body, colno });
      const locals = out.localsIf(isScoped, scope);
      const code = out.use("renderBlock", "f", literal(name), isRequired, locals, "s", "o");
      out.emitWrite(`(p = ${colno}, ${code})`, scope);
    },
    survey(survey, known) {
      const { block, readsSuper, topLevel } = survey;
      survey.firstBlockName ??= colno;
      const shared = [...known.bound].filter((local) => isScoped || topLevel.includes(local));
      // A child's blocks run after all of its top level.
      const inside = survey.isMuted
        ? new Knowledge(["self", ...survey.surelySet], [...known.guarded, ...topLevel])
        : new Knowledge(["self", ...shared], known.guarded);
      const site = { name, block, under: survey.under, ...inside.namesInScope() };
      [survey.block, survey.readsSuper] = [name, false];
      survey.body(body, inside);
      survey.blocks.push({ ...site, replaces: !survey.readsSuper });
      [survey.block, survey.readsSuper] = [block, readsSuper];
    },
  };
}

export function extendsTag(parser: TemplateParser, { colno }: Token): Tag {
  const template = parser.parseConditional();
  return {
    extends: "always",
    compile(out, scope) {
      if (!scope.isTopLevel)
        throw new EngineError(
          "{% extends %} is inside another tag.",
          "Move it to the top of the template.",
          colno,
        );
      out.extendsAt ??= colno;
      out._emitLine(`parent = ${out.use("extend", "f", out.evaluate(template, scope), "parent")};`);
    },
    survey: (survey, known) => survey.template(template, known, { withContext: true, isParent: true }),
  };
}
