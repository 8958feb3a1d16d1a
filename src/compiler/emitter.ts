import nunjucks from "nunjucks/src/compiler.js";
import type { CompileOptions } from "../runtime/template/contract.js";
import { Fault } from "../runtime/template/fault.js";
import { ExpressionCompiler, literal } from "./expressions.js";
import type { Scope } from "./scope.js";
import type { Body, Expression, Target } from "./syntax/nodes.js";
import { assignedIn, namesOf } from "./syntax/tree.js";

/**
 * nunjucks' compiler, with our functions, scopes and assignments. In the code that it writes, `f` is the frame,
 * `r` the render, `s` the sink, `o` the text since the sink's last piece, and `p` the offset that is running.
 */
export class Emitter extends nunjucks.Compiler<Scope> {
  protected readonly expressions: ExpressionCompiler;

  constructor(filters: CompileOptions["filters"]) {
    super();
    this.expressions = new ExpressionCompiler(filters, () => this._tmpid());
  }

  /** Leaves room for code that depends on what comes after it. */
  protected reserve(): (code: string) => void {
    const index = this.codebuf.push("") - 1;
    return (code: string): void => {
      this.codebuf[index] = `${code}\n`;
    };
  }

  /** The code for an expression, which first notes where it stands. */
  protected located(node: Expression, code: string): string {
    return `(p = ${node.colno}, ${code})`;
  }

  protected evaluate(node: Expression, scope: Scope): string {
    return this.located(node, this.expressions.value(node, scope));
  }

  /** The inside of a function, whose errors are given their place. */
  protected emitGuarded(offset: number, emitInside: () => void): void {
    const outer = this.expressions.temporaries;
    this.expressions.temporaries = ["t"];
    const declare = this.reserve();
    this._emitLine("try {");
    emitInside();
    this._emitLine(`} catch (e) { throw ${this.expressions.use("failure", "e", "f", "p")}; }`);
    declare(`let p = ${offset}, ${this.expressions.temporaries};`);
    this.expressions.temporaries = outer;
  }

  /** Statements that write to an output of their own. `deliver` gets the code for that output. */
  protected emitCaptured(emitInside: () => void, deliver: (output: string) => string): void {
    this._emitLine(`{ const s = new ${this.expressions.use("Sink")}; let o = "";`);
    emitInside();
    this._emitLine(`${deliver("s.finish(o)")}; }`);
  }

  protected declare(names: readonly string[], scope: Scope, isAlwaysSet: boolean): void {
    const fresh = [...new Set(names)].filter((name) => !scope.locals.has(name));
    const ids = fresh.map((name) => scope.declare(name, this._tmpid(), isAlwaysSet).id);
    if (ids.length > 0) this._emitLine(`let ${ids};`);
  }

  protected emitStatements(body: Body, scope: Scope): void {
    for (const node of body) this.compile(node, scope);
  }

  /** A body that has a scope to itself. */
  protected emitScoped(body: Body, scope: Scope): void {
    this.declare(assignedIn(body), scope, false);
    this.emitStatements(body, scope);
  }

  protected emitStore(name: string, code: string, scope: Scope, offset: number): void {
    if (name === "loop" && scope.candidates(name).some(({ isLoop }) => isLoop)) {
      throw new Fault('Inside a loop, "loop" cannot be assigned.', "Choose another name.", offset);
    }
    const id = scope.locals.get(name)?.id;
    this._emitLine(`${id} = ${code};`);
    if (scope.isTopLevel) this._emitLine(`f.share(${literal(name)}, ${id});`);
  }

  protected emitAssignment(target: Target, code: string, scope: Scope): void {
    const { expressions } = this;
    if (target.typename === "Name") {
      this.emitStore(target.name, code, scope, target.colno);
    } else if (target.typename === "Attribute") {
      this._emitLine(
        `${expressions.use("setAttribute", expressions.name(target.name, scope), literal(target.attribute), code)};`,
      );
    } else {
      const items = this._tmpid();
      this._emitLine(`const ${items} = [...${expressions.use("unpack", code, target.items.length)}];`);
      for (const [index, item] of target.items.entries()) this.emitItem(item, `${items}[${index}]`, scope);
    }
  }

  /** Assigns an item of a list, which the caller may have left `undefined`. */
  protected emitItem(target: Target, code: string, scope: Scope): void {
    const value =
      target.typename === "Name" ? this.expressions.use("held", code, literal(target.name)) : code;
    this.emitAssignment(target, value, scope);
  }

  /** Declares a loop's variables, and gives them one item. */
  protected emitBinding(target: Target, code: string, scope: Scope): void {
    this.declare(namesOf(target), scope, true);
    this.emitItem(target, code, scope);
  }
}
