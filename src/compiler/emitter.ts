import { EngineError } from "../runtime/template/engine-error.js";
import { ExpressionCompiler, literal } from "./expressions.js";
import { Scope } from "./scope.js";
import type { Body, Expression, Target } from "./syntax/nodes.js";
import { assignedIn, mayExtend, namesOf } from "./syntax/tree.js";

/**
 * nunjucks' compiler, with our functions, scopes and assignments. In the code that it writes, `f` is the frame,
 * `r` the render, `s` the sink, `o` the text since the sink's last piece, and `p` the offset that is running.
 */
export class Emitter extends ExpressionCompiler {
  readonly blocks = new Map<string, { body: Body; colno: number }>();
  /** Where the first `extends` stands, once it has been met. */
  extendsAt: number | undefined;
  /** How many markers and `{% messages %}` tags have been compiled. */
  roles = 0;
  /**
   * The label of the loop that `break` and `continue` would leave. They jump over whatever a tag emits after its
   * body, so code that must run then belongs in a `finally`.
   */
  loop: string | undefined;
  /** How many bodies are open whose output becomes a value, and is not printed where they stand. */
  private captures = 0;

  /** The body of a function that takes the runtime as `rt`, and returns a `Program`. */
  compileProgram(body: Body): string {
    const preamble = this.reserve();
    this._emitLine("return { root:");
    const start = this.emitSection(body, new Scope(undefined, undefined, mayExtend(body)), 0);
    this._emitLine(", blocks: new Map([");
    // A block adds those inside it to the map, and this loop reaches them too.
    for (const [name, block] of this.blocks) {
      this._emitLine(`[${literal(name)},`);
      this.emitSection(block.body, new Scope(undefined, name), block.colno);
      this._emitLine("],");
    }
    this._emitLine("]) };");
    if (this.roles > 0) start("s.hasRoles = true;");
    preamble(`"use strict";\n${this.preamble()}`);
    return this.getCode();
  }

  /** Returns a way to add code at its start. */
  private emitSection(body: Body, scope: Scope, offset: number): (code: string) => void {
    this._emitLine("(f, s, o) => {");
    const [declare, start] = [this.reserve(), this.reserve()];
    this.emitGuarded(offset, () => {
      this.emitScoped(body, scope);
      if (scope.isTopLevel && this.extendsAt !== undefined)
        this._emitLine(
          `p = ${this.extendsAt}; if (parent) return ${this.use("renderParent", "f", "parent", "s", "o")};`,
        );
      this._emitLine("r.checkText(o.length); return o;");
    });
    this._emitLine("}");
    declare(`const r = ${this.use("current")}; let ${["parent", ...scope.free.values()]};`);
    return start;
  }

  /** Outside its blocks, a template that has extended another writes nothing. */
  private mayBeMuted(scope: Scope): boolean {
    return this.extendsAt !== undefined && scope.block === undefined && this.captures === 0;
  }

  /** For output that is more than text, and so must not be dropped in silence. */
  refuseIfMuted(what: string, scope: Scope, offset: number): void {
    const problem = `After {% extends %}, ${what} outside a block would be lost.`;
    if (this.mayBeMuted(scope)) throw new EngineError(problem, "Move it into a block.", offset);
  }

  emitWrite(code: string, scope: Scope): void {
    this._emitLine(`${this.mayBeMuted(scope) ? "if (!parent) " : ""}o = ${code};`);
  }

  /** Joins neighbouring text, such as that around a comment, ahead of time. */
  emitStatements(body: Body, scope: Scope): void {
    let text = "";
    const takeText = (): string => {
      const code = text === "" ? "o" : `o + ${literal(text)}`;
      text = "";
      return code;
    };
    for (const node of body) {
      if (node.typename !== "Output") {
        if (text !== "") this.emitWrite(takeText(), scope);
        node.compile(this, scope);
        continue;
      }
      for (const child of node.children) {
        if (child.typename === "TemplateData") text += child.value;
        else this.emitWrite(`s.print(${takeText()}, ${this.evaluate(child, scope)})`, scope);
      }
    }
    if (text !== "") this.emitWrite(takeText(), scope);
  }

  /** Leaves room for code that depends on what comes after it. */
  reserve(): (code: string) => void {
    const index = this.codebuf.push("") - 1;
    return (code: string): void => {
      this.codebuf[index] = `${code}\n`;
    };
  }

  /** The code for an expression, which first notes where it stands. */
  located(node: Expression, code: string): string {
    return `(p = ${node.colno}, ${code})`;
  }

  evaluate(node: Expression, scope: Scope): string {
    return this.located(node, this.value(node, scope));
  }

  /** The inside of a function, whose errors are given their place. */
  emitGuarded(offset: number, emitInside: () => void): void {
    const [outer, loop] = [this.temporaries, this.loop];
    this.loop = undefined;
    this.temporaries = ["t"];
    const declare = this.reserve();
    this._emitLine("try {");
    emitInside();
    this._emitLine(`} catch (e) { throw ${this.use("failure", "e", "f", "p")}; }`);
    declare(`let p = ${offset}, ${this.temporaries};`);
    [this.temporaries, this.loop] = [outer, loop];
  }

  /** Statements that write to an output of their own. `deliver` gets the code for that output. */
  emitCaptured(emitInside: () => void, deliver: (output: string) => string): void {
    this._emitLine(`{ const s = new ${this.use("Sink")}; let o = "";`);
    emitInside();
    this._emitLine(`${deliver("s.finish(o)")}; }`);
  }

  declare(names: readonly string[], scope: Scope, isAlwaysSet: boolean): void {
    const fresh = [...new Set(names)].filter((name) => !scope.locals.has(name));
    const ids = fresh.map((name) => scope.declare(name, this._tmpid(), isAlwaysSet).id);
    if (ids.length > 0) this._emitLine(`let ${ids};`);
  }

  /** A body that has a scope to itself. */
  emitScoped(body: Body, scope: Scope): void {
    this.declare(assignedIn(body), scope, false);
    this.emitStatements(body, scope);
  }

  emitAsValue(body: Body, scope: Scope): void {
    this.captures++;
    this.emitScoped(body, scope);
    this.captures--;
  }

  localsIf(isWanted: boolean, scope: Scope): string {
    return isWanted ? this.locals(scope) : "undefined";
  }

  emitStore(name: string, code: string, scope: Scope, offset: number): void {
    if (name === "loop" && scope.candidates(name).some(({ isLoop }) => isLoop)) {
      throw new EngineError('Inside a loop, "loop" cannot be assigned.', "Choose another name.", offset);
    }
    const id = scope.locals.get(name)?.id;
    this._emitLine(`${id} = ${code};`);
    if (scope.isTopLevel) this._emitLine(`f.share(${literal(name)}, ${id});`);
  }

  emitAssignment(target: Target, code: string, scope: Scope): void {
    if (target.typename === "Name") {
      this.emitStore(target.name, code, scope, target.colno);
    } else if (target.typename === "Attribute") {
      const namespace = this.name(target.name, scope);
      this._emitLine(`${this.use("setAttribute", namespace, literal(target.attribute), code)};`);
    } else {
      const items = this._tmpid();
      this._emitLine(`const ${items} = [...${this.use("unpack", code, target.items.length)}];`);
      for (const [index, item] of target.items.entries()) this.emitItem(item, `${items}[${index}]`, scope);
    }
  }

  /** Assigns an item of a list, which the caller may have left `undefined`. */
  private emitItem(target: Target, code: string, scope: Scope): void {
    const value = target.typename === "Name" ? this.use("held", code, literal(target.name)) : code;
    this.emitAssignment(target, value, scope);
  }

  /** Declares a loop's variables, and gives them one item. */
  emitBinding(target: Target, code: string, scope: Scope): void {
    this.declare(namesOf(target), scope, true);
    this.emitItem(target, code, scope);
  }
}
