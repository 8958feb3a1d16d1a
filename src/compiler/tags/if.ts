import type { Knowledge } from "../knowledge.js";
import type { Body, Expression, Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";
import { assignedIn, mayExtend, surelyAssignedIn } from "../syntax/tree.js";

/** The one tag whose bodies share the scope around it. */
export function ifTag(parser: TemplateParser, token: Token): Tag {
  const branches: { test: Expression; body: Body }[] = [];
  do {
    const test = parser.parseTuple(() => parser.parseOr());
    branches.push({ test, body: parser.parseSection(token, "elif", "elseif", "else") });
  } while (parser.skipSymbol("elif") || parser.skipSymbol("elseif"));
  const otherwise = parser.parseElse(token);
  const bodies = [...branches.map(({ body }) => body), otherwise];
  const assigns = [...new Set(bodies.flatMap(assignedIn))];
  return {
    assigns,
    surelyAssigns: bodies
      .map(surelyAssignedIn)
      .reduceRight((common, names) => common.filter((name) => names.includes(name))),
    extends: bodies.some(mayExtend) ? "maybe" : undefined,
    compile(out, scope) {
      // A labelled block, since thousands of `else if` would nest as deep.
      const label = out._tmpid();
      out._emitLine(`${label}: {`);
      for (const { test, body } of branches) {
        out._emitLine(`if ${out.located(test, out.truth(test, scope))} {`);
        out.emitStatements(body, scope);
        out._emitLine(`break ${label}; }`);
      }
      out.emitStatements(otherwise, scope);
      out._emitLine("}");
    },
    survey(survey, known) {
      const ends: Knowledge[] = [];
      // Each branch points to the one before, since a list of all failed tests would grow with their square.
      let failed: [Expression, boolean][] = [];
      let rest = known;
      let after: number | undefined;
      const visit = (outcomes: [Expression, boolean][], body: Body): Knowledge =>
        survey.branch(outcomes, survey.reached + 1, rest, (inside) => survey.body(body, inside), after);
      for (const { test, body } of branches) {
        if (failed.length === 0) survey.expression(test, known, true);
        else {
          const index = survey.conditions.length;
          const visitTest = (inside: Knowledge): void => survey.expression(test, inside, true);
          rest = survey.branch(failed, test.colno, rest, visitTest, after);
          after = index;
        }
        ends.push(visit([[test, true]], body));
        failed = [[test, false]];
      }
      survey.join(known, [...ends, visit(failed, otherwise)], assigns);
    },
  };
}
