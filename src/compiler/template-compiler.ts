import type { Uses } from "../runtime/template/contract.js";
import { Fault } from "../runtime/template/fault.js";
import { ControlCompiler } from "./control-compiler.js";
import { literal } from "./expressions.js";
import { Scope } from "./scope.js";
import type { Body, Statement, StatementOf } from "./syntax/nodes.js";
import { labelOf } from "./syntax/tree.js";

function isBlank(node: Statement): boolean {
  return (
    node.typename === "Output" &&
    node.children.every((child) => child.typename === "TemplateData" && child.value.trim() === "")
  );
}

function mayExtend(node: Statement): boolean {
  if (node.typename !== "If") return node.typename === "Extends";
  return node.branches.some(({ body }) => body.some(mayExtend)) || node.otherwise.some(mayExtend);
}

/** Output, chat and composition: with the rest, a whole template. */
export class TemplateCompiler extends ControlCompiler {
  private readonly blocks = new Map<string, StatementOf<"Block">>();
  /** Where the first `extends` stands, once it has been met. */
  private extendsAt: number | undefined;

  /** What the code so far asks of the runtime. */
  get uses(): Uses {
    return this.expressions.uses;
  }

  /** The body of a function that takes the runtime as `rt`, and returns a `Program`. */
  compileProgram(body: Body): string {
    const preamble = this.reserve();
    this._emitLine("return { root:");
    const start = this.emitSection(body, new Scope(undefined, undefined, body.some(mayExtend)), 0);
    this._emitLine(", blocks: new Map([");
    // A block adds those inside it to the map, and this loop reaches them too.
    for (const [name, block] of this.blocks) {
      this._emitLine(`[${literal(name)},`);
      this.emitSection(block.body, new Scope(undefined, name), block.colno);
      this._emitLine("],");
    }
    this._emitLine("]) };");
    if (this.roles > 0) start("s.hasRoles = true;");
    preamble(`"use strict";\n${this.expressions.preamble()}`);
    return this.getCode();
  }

  /** Returns a way to add code at its start. */
  private emitSection(body: Body, scope: Scope, offset: number): (code: string) => void {
    const { expressions } = this;
    this._emitLine("(f, s, o) => {");
    const [declare, start] = [this.reserve(), this.reserve()];
    this.emitGuarded(offset, () => {
      this.emitScoped(body, scope);
      if (scope.isTopLevel && this.extendsAt !== undefined) {
        this._emitLine(
          `p = ${this.extendsAt}; if (parent) return ${expressions.use("renderParent", "f", "parent", "s", "o")};`,
        );
      }
      this._emitLine("r.checkText(o.length); return o;");
    });
    this._emitLine("}");
    declare(`const r = ${expressions.use("current")}; let ${["parent", ...scope.free.values()]};`);
    return start;
  }

  /** Outside its blocks, a template that has extended another writes nothing. */
  private mayBeMuted(scope: Scope): boolean {
    return this.extendsAt !== undefined && scope.block === undefined && this.captures === 0;
  }

  private emitWrite(code: string, scope: Scope): void {
    this._emitLine(`${this.mayBeMuted(scope) ? "if (!parent) " : ""}o = ${code};`);
  }

  /** Joins neighbouring text, such as that around a comment, ahead of time. */
  protected override emitStatements(body: Body, scope: Scope): void {
    let text = "";
    const takeText = (): string => {
      const code = text === "" ? "o" : `o + ${literal(text)}`;
      text = "";
      return code;
    };
    for (const node of body) {
      if (node.typename !== "Output") {
        if (text !== "") this.emitWrite(takeText(), scope);
        this.compile(node, scope);
        continue;
      }
      for (const child of node.children) {
        if (child.typename === "TemplateData") text += child.value;
        else this.emitWrite(`s.print(${takeText()}, ${this.evaluate(child, scope)})`, scope);
      }
    }
    if (text !== "") this.emitWrite(takeText(), scope);
  }

  private emitStructure({ colno }: Statement, code: string, scope: Scope): void {
    if (this.mayBeMuted(scope)) {
      throw new Fault(
        "After {% extends %}, chat structure outside a block would be lost.",
        "Move it into a block.",
        colno,
      );
    }
    this._emitLine(`p = ${colno}; o = ${code};`);
  }

  protected compileMarker(node: StatementOf<"Marker">, scope: Scope): void {
    this.roles++;
    this.emitStructure(
      node,
      `s.add(o, ${literal({ type: "marker", role: node.role, name: node.name })})`,
      scope,
    );
  }

  protected compileMessages(node: StatementOf<"Messages">, scope: Scope): void {
    this.roles++;
    const list = this.evaluate(node.list, scope);
    const label =
      node.list.typename === "Symbol" || node.list.typename === "Member" ? labelOf(node.list) : "messages";
    const at = `() => ${this.expressions.use("locate", "f.template.compiled.source", node.colno)}`;
    this.emitStructure(node, `s.addHistory(o, ${list}, ${literal(label)}, ${node.isTrusted}, ${at})`, scope);
  }

  protected compileMedia(node: StatementOf<"Media">, scope: Scope): void {
    const values = [node.url, node.mimeType ?? []].flat().map((value) => this.evaluate(value, scope));
    this.emitStructure(node, `s.add(o, ${this.expressions.use("mediaPart", ...values)})`, scope);
  }

  protected compileCache(node: StatementOf<"Cache">, scope: Scope): void {
    this.emitStructure(node, 's.add(o, { type: "cache" })', scope);
  }

  private localsIf(isWanted: boolean, scope: Scope): string {
    return isWanted ? this.expressions.locals(scope) : "undefined";
  }

  protected compileBlock(node: StatementOf<"Block">, scope: Scope): void {
    const { name, isRequired, colno } = node;
    if (this.blocks.has(name)) throw new Fault(`The block "${name}" is defined twice.`, "Rename one.", colno);
    if (isRequired && !node.body.every(isBlank))
      throw new Fault("A required block has content.", "Leave it empty.", colno);
    this.blocks.set(name, node);
    const code = this.expressions.use(
      "renderBlock",
      "f",
      literal(name),
      isRequired,
      this.localsIf(node.isScoped, scope),
      "s",
      "o",
    );
    this.emitWrite(`(p = ${colno}, ${code})`, scope);
  }

  protected compileExtends({ template, colno }: StatementOf<"Extends">, scope: Scope): void {
    if (!scope.isTopLevel)
      throw new Fault("{% extends %} is inside another tag.", "Move it to the top of the template.", colno);
    this.extendsAt ??= colno;
    this._emitLine(
      `parent = ${this.expressions.use("extend", "f", this.evaluate(template, scope), "parent")};`,
    );
  }

  protected compileInclude(
    { template, isOptional, withContext }: StatementOf<"Include">,
    scope: Scope,
  ): void {
    const name = this.evaluate(template, scope);
    this._emitLine(
      `o = ${this.expressions.use("include", "f", name, isOptional, this.localsIf(withContext, scope), "s", "o")};`,
    );
  }

  protected compileImport(
    { template, names, withContext, colno }: StatementOf<"Import">,
    scope: Scope,
  ): void {
    const { expressions } = this;
    const module = this._tmpid();
    const name = this.evaluate(template, scope);
    this._emitLine(
      `const ${module} = ${expressions.use("importModule", "f", name, this.localsIf(withContext, scope))};`,
    );
    for (const [exported, local] of names) {
      this.emitStore(
        local,
        exported === undefined ? module : expressions.use("exported", module, literal(exported)),
        scope,
        colno,
      );
    }
  }
}
