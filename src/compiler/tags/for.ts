import { EngineError } from "../../runtime/template/engine-error.js";
import { LONGEST_PENDING } from "../../runtime/template/sink.js";
import type { Emitter } from "../emitter.js";
import { presentWhen } from "../knowledge.js";
import { Scope } from "../scope.js";
import type { Statement, Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";
import { assignedIn, namesOf } from "../syntax/tree.js";

function printsValue(node: Statement): boolean {
  return node.typename === "Output" && node.children.some(({ typename }) => typename !== "TemplateData");
}

export function forTag(parser: TemplateParser, token: Token): Tag {
  const { colno } = token;
  const target = parser.parseTarget();
  parser.expect("symbol", "in");
  const list = parser.parseTuple(() => parser.parseOr());
  const test = parser.skipSymbol("if") ? parser.parseConditional() : undefined;
  const isRecursive = parser.skipSymbol("recursive");
  const body = parser.parseSection(token, "else");
  const otherwise = parser.parseElse(token);

  /** Returns the variable that holds the loop's filter. */
  function emitTest(out: Emitter, outer: Scope): string {
    if (!test) return "undefined";
    const id = out._tmpid();
    const scope = new Scope(outer);
    out._emitLine(`const ${id} = (item) => {`);
    out.emitGuarded(colno, () => {
      out.emitBinding(target, "item", scope);
      // An item that passes is counted by the loop itself.
      out._emitLine(`if ${out.located(test, out.truth(test, scope))} return true;`);
      out._emitLine("r.step(0); return false;");
    });
    out._emitLine("};");
    return id;
  }

  function emitLoop(out: Emitter, outer: Scope, itemsCode: string, recursion: string[]): void {
    const [items, index, loopId, label] = [out._tmpid(), out._tmpid(), out._tmpid(), out._tmpid()];
    // As in Jinja2, `else` runs unless some step has reached the end of the body.
    const finished = otherwise.length > 0 ? out._tmpid() : undefined;
    out._emitLine(`{ const ${items} = ${out.use("itemsOf", itemsCode)}; let ${index} = 0;`);
    if (finished) out._emitLine(`let ${finished};`);
    const testId = emitTest(out, outer);
    const scope = new Scope(outer);
    const loop = scope.declare("loop", loopId, true, true);
    const open = out.reserve();
    out._emitLine(`p = ${colno}; r.step(o.length);`);
    // Literal text does not pass through the sink by itself.
    if (!body.some(printsValue)) out._emitLine(`if (o.length >= ${LONGEST_PENDING}) o = s.print(o, "");`);
    out.emitBinding(target, "item", scope);
    const outerLoop = out.loop;
    out.loop = label;
    out.emitScoped(body, scope);
    out.loop = outerLoop;
    out._emitLine(finished ? `${finished} = true; }` : "}");
    if (loop.isRead || test) {
      const create = `const ${loopId} = new ${out.use("Loop", items, testId, ...recursion)};`;
      open(`${create} ${label}: for (; ${loopId}.advance(); ${index}++) { const item = ${loopId}.item;`);
    } else
      open(`${label}: for (; ${index} < ${items}.length; ${index}++) { const item = ${items}[${index}];`);
    if (finished) {
      out._emitLine(`if (!${finished}) {`);
      out.emitScoped(otherwise, new Scope(outer));
      out._emitLine("}");
    }
    out._emitLine("}");
  }

  return {
    compile(out, scope) {
      if (namesOf(target).includes("loop"))
        throw new EngineError(
          'A loop variable cannot be named "loop".',
          "Choose another name.",
          target.colno,
        );
      const items = out.evaluate(list, scope);
      if (!isRecursive) return emitLoop(out, scope, items, []);
      const recursion = out._tmpid();
      out._emitLine(`const ${recursion} = (items, depth) => {`);
      out.emitGuarded(colno, () => {
        out._emitLine("r.enter();");
        out.emitCaptured(
          () => emitLoop(out, scope, "items", [recursion, "depth"]),
          (output) => `r.leave(); return ${output}`,
        );
      });
      out._emitLine(`};\no = s.print(o, ${recursion}(${items}, 0));`);
    },
    survey(survey, known) {
      survey.operand(list, known, "items", target);
      const inside = known.with(namesOf(target));
      const lost = assignedIn(body).filter((name) => known.bound.has(name));
      const lose = (): void => {
        for (const name of lost) survey.setInLoop.add(name);
        for (const name of namesOf(target)) survey.setInLoop.delete(name);
      };
      // For the next step, and then for what follows the loop.
      lose();
      survey.repeatedly(() => {
        if (test) survey.expression(test, inside, true);
        survey.body(body, inside.with(["loop"], test ? presentWhen(test, true) : []));
      });
      lose();
      survey.conditionally(survey.reached + 1, undefined, () => survey.body(otherwise, known.with([])));
    },
  };
}

/** `break` and `continue`. */
export function loopControlTag(_parser: TemplateParser, { value, colno }: Token): Tag {
  return {
    compile(out) {
      if (out.loop === undefined)
        throw new EngineError(
          `{% ${value} %} is outside a loop.`,
          "Put it in the body of a {% for %}, with no macro, call or block between the two.",
          colno,
        );
      out._emitLine(`${value} ${out.loop};`);
    },
  };
}
