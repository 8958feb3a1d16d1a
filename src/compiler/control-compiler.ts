import { Fault } from "../runtime/template/fault.js";
import { Emitter } from "./emitter.js";
import { literal, MACRO_EXTRAS } from "./expressions.js";
import { Scope } from "./scope.js";
import type { Body, Parameter, StatementOf } from "./syntax/nodes.js";
import { namesOf } from "./syntax/tree.js";

/** Conditions, loops, assignments and macros. */
export class ControlCompiler extends Emitter {
  /** How many bodies are open whose output becomes a value, and is not printed where they stand. */
  protected captures = 0;
  /** How many markers and `{% messages %}` tags have been compiled. */
  protected roles = 0;

  private emitAsValue(body: Body, scope: Scope): void {
    this.captures++;
    this.emitScoped(body, scope);
    this.captures--;
  }

  protected compileIf({ branches, otherwise }: StatementOf<"If">, scope: Scope): void {
    // A labelled block, since thousands of `else if` would nest as deep.
    const label = this._tmpid();
    this._emitLine(`${label}: {`);
    for (const { test, body } of branches) {
      this._emitLine(`if ${this.located(test, this.expressions.truth(test, scope))} {`);
      this.emitStatements(body, scope);
      this._emitLine(`break ${label}; }`);
    }
    this.emitStatements(otherwise, scope);
    this._emitLine("}");
  }

  protected compileFor(node: StatementOf<"For">, scope: Scope): void {
    if (namesOf(node.target).includes("loop")) {
      throw new Fault('A loop variable cannot be named "loop".', "Choose another name.", node.target.colno);
    }
    const items = this.evaluate(node.items, scope);
    if (!node.isRecursive) {
      this.emitLoop(node, scope, items, []);
      return;
    }
    const recursion = this._tmpid();
    this._emitLine(`const ${recursion} = (items, depth) => {`);
    this.emitGuarded(node.colno, () => {
      this._emitLine("r.enter();");
      this.emitCaptured(
        () => this.emitLoop(node, scope, "items", [recursion, "depth"]),
        (output) => `r.leave(); return ${output}`,
      );
    });
    this._emitLine(`};\no = s.print(o, ${recursion}(${items}, 0));`);
  }

  private emitLoop(node: StatementOf<"For">, outer: Scope, itemsCode: string, recursion: string[]): void {
    const [items, index, loopId] = [this._tmpid(), this._tmpid(), this._tmpid()];
    this._emitLine(`{ const ${items} = ${this.expressions.use("itemsOf", itemsCode)}; let ${index} = 0;`);
    const test = this.emitLoopTest(node, outer);
    const scope = new Scope(outer);
    const loop = scope.declare("loop", loopId, true, true);
    const open = this.reserve();
    this._emitLine(`p = ${node.colno}; r.step(o.length);`);
    this.emitBinding(node.target, "item", scope);
    this.emitScoped(node.body, scope);
    this._emitLine("}");
    if (loop.isRead || node.test) {
      const create = `const ${loopId} = new ${this.expressions.use("Loop", items, test, ...recursion)};`;
      open(`${create} for (; ${loopId}.advance(); ${index}++) { const item = ${loopId}.item;`);
    } else open(`for (; ${index} < ${items}.length; ${index}++) { const item = ${items}[${index}];`);
    if (node.otherwise.length > 0) {
      this._emitLine(`if (${index} === 0) {`);
      this.emitScoped(node.otherwise, new Scope(outer));
      this._emitLine("}");
    }
    this._emitLine("}");
  }

  /** Returns the variable that holds the loop's filter. */
  private emitLoopTest({ target, test, colno }: StatementOf<"For">, outer: Scope): string {
    if (!test) return "undefined";
    const id = this._tmpid();
    const scope = new Scope(outer);
    this._emitLine(`const ${id} = (item) => {`);
    this.emitGuarded(colno, () => {
      this.emitBinding(target, "item", scope);
      // An item that passes is counted by the loop itself.
      this._emitLine(`if ${this.located(test, this.expressions.truth(test, scope))} return true;`);
      this._emitLine("r.step(0); return false;");
    });
    this._emitLine("};");
    return id;
  }

  protected compileSet({ target, value }: StatementOf<"Set">, scope: Scope): void {
    this.emitAssignment(target, this.evaluate(value, scope), scope);
  }

  protected compileCapture({ target, value, body }: StatementOf<"Capture">, outer: Scope): void {
    const scope = new Scope(outer);
    const result = this._tmpid();
    scope.captured = result;
    this._emitLine(`let ${result};`);
    this.emitCaptured(
      () => (target ? this.emitAsValue(body, scope) : this.emitScoped(body, scope)),
      (output) => `${result} = ${output}; ${result} = ${this.evaluate(value, scope)}`,
    );
    if (target) this.emitAssignment(target, result, outer);
    else this._emitLine(`o = s.print(o, ${result});`);
  }

  protected compileWith({ bindings, body }: StatementOf<"With">, outer: Scope): void {
    const scope = new Scope(outer);
    this._emitLine("{");
    for (const [target, value] of bindings) this.emitBinding(target, this.evaluate(value, outer), scope);
    this.emitScoped(body, scope);
    this._emitLine("}");
  }

  protected compileMacro({ name, parameters, body, colno }: StatementOf<"Macro">, scope: Scope): void {
    this.emitStore(name, this.emitMacro(name, parameters, body, scope, colno), scope, colno);
  }

  protected compileCallBlock(
    { call, parameters, body, colno }: StatementOf<"CallBlock">,
    scope: Scope,
  ): void {
    const caller = this.emitMacro("caller", parameters, body, scope, colno);
    this._emitLine(`o = s.print(o, ${this.located(call, this.expressions.call(call, scope, caller))});`);
  }

  /** Returns the variable that holds the macro. */
  private emitMacro(
    name: string,
    parameters: readonly Parameter[],
    body: Body,
    outer: Scope,
    offset: number,
  ): string {
    const { expressions } = this;
    const id = this._tmpid();
    const names = parameters.map((parameter) => parameter.name);
    const special = new Scope(outer);
    const extras = MACRO_EXTRAS.map((extra) => [extra, special.declare(extra, this._tmpid(), true)] as const);
    const scope = new Scope(special);
    const rolesBefore = this.roles;
    const open = this.reserve();
    this.emitGuarded(offset, () => {
      this.declare(names, scope, true);
      const ids = names.map((parameter) => scope.locals.get(parameter)?.id);
      for (const [index, local] of ids.entries()) {
        const absent = expressions.use("missingArgument", literal(names[index]), literal(name));
        this._emitLine(`${local} = args[${index}] === undefined ? ${absent} : args[${index}];`);
      }
      for (const [index, { fallback }] of parameters.entries()) {
        if (fallback)
          this._emitLine(
            `if (args[${index}] === undefined) ${ids[index]} = ${this.evaluate(fallback, scope)};`,
          );
      }
      this.emitCaptured(
        () => this.emitAsValue(body, scope),
        (output) => `return ${output}`,
      );
    });
    const flags = Object.fromEntries(extras.map(([extra, { isRead }]) => [extra, isRead]));
    // The template that calls it may have imported it, and have no marker of its own.
    const start = this.roles > rolesBefore ? " r.hasRoles = true;" : "";
    const head = `(args, ${extras.map(([, local]) => local.id)}) => {${start}`;
    open(
      `const ${id} = new ${expressions.helper("Macro")}(${literal(name)}, ${literal(names)}, ${literal(flags)}, ${head}`,
    );
    this._emitLine("});");
    return id;
  }
}
