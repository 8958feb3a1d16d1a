import { didYouMean } from "../../shared/suggest.js";
import { lineageOf } from "./blocks.js";
import { listOf } from "./collections.js";
import type { Template } from "./contract.js";
import { EngineError } from "./engine-error.js";
import { withoutSecrets } from "./failure.js";
import { Context, Frame, type Locals, withLocals } from "./frame.js";
import { mismatch, SimpleValue } from "./kinds.js";
import { isMissing, Missing, refuseMissing } from "./missing.js";
import { Sink } from "./sink.js";
import { current } from "./state.js";

/** A template may include itself to walk a tree, so only one that reaches the depth limit is called a cycle. */
function refuseCycle(chain: readonly Template[], depth: number): void {
  const compiled = chain.map((template) => template.compiled);
  const end = compiled.findIndex((one, index) => compiled.indexOf(one) < index);
  if (end < 0) return;
  const names = chain.slice(0, end + 1).map(({ name }) => name);
  throw new EngineError(
    `Templates include each other in a cycle: ${names.join(" -> ")}.`,
    `Remove one of these references. If the recursion does end, raise limits.depth (now ${depth}).`,
  );
}

function run(template: Template, context: Context, sink: Sink, text: string): string {
  const render = current();
  render.chain ??= [render.template];
  render.chain.push(template);
  if (render.depth >= render.options.limits.depth) refuseCycle(render.chain, render.options.limits.depth);
  render.enter();
  const result = template.compiled.program.root(new Frame(template, context), sink, text);
  render.leave();
  render.chain.pop();
  return result;
}

/** For a template inside another. Without locals, it does not see the render's variables either. */
function innerContext({ context }: Frame, locals: Locals | undefined): Context {
  return locals ? new Context(context.variables, withLocals(context, locals)) : new Context({});
}

function choicesOf(names: unknown): string[] {
  refuseMissing(names);
  const choices = (Array.isArray(names) ? listOf(names) : [names]).filter((name) => !isMissing(name));
  return choices.map((name) => {
    if (typeof name === "string") return name;
    throw mismatch("the name of a template", name, 'Write it in quotes: "support/tone".');
  });
}

function findTemplate({ template }: Frame, choices: readonly string[]): Template | undefined {
  for (const name of choices) {
    const found = template.resolve("include", name);
    if (found) return found;
  }
  return undefined;
}

function requireTemplate(frame: Frame, names: unknown): Template {
  const choices = choicesOf(names);
  const found = findTemplate(frame, choices);
  if (found) return found;
  // A secret that is cut short could no longer be found.
  const shown = choices.map((name) => JSON.stringify(withoutSecrets(name).slice(0, 200)));
  throw new EngineError(
    `There is no template ${shown.join(" or ") || "in an empty list"}.`,
    frame.template.advise("include", choices[0] ?? "") ??
      "Give a prompt's name, or its path in a scanned folder.",
  );
}

export function include(
  frame: Frame,
  names: unknown,
  isOptional: boolean,
  locals: Locals | undefined,
  sink: Sink,
  text: string,
): string {
  const template = isOptional ? findTemplate(frame, choicesOf(names)) : requireTemplate(frame, names);
  return template ? run(template, innerContext(frame, locals), sink, text) : text;
}

/** Renders another template as a value, with this one's variables and locals. */
export function embed(template: Template, frame: Frame, locals: Locals): string | Sink {
  const sink = new Sink();
  return sink.finish(run(template, innerContext(frame, locals), sink, ""));
}

/** `super()` outside a block. */
export function superPrompt(frame: Frame, locals: Locals): string | Sink {
  const parent = frame.template.resolve("super", "");
  if (parent) return embed(parent, frame, locals);
  throw new EngineError(
    "super() has no parent template here.",
    "Name a prompt that has a template in extends, or remove super().",
  );
}

/** `{% extends %}`. The parent is rendered when the rest of the child has run. */
export function extend(frame: Frame, name: unknown, earlier: Template | undefined): Template {
  if (earlier) throw new EngineError("The template extends a second one.", "Keep one {% extends %}.");
  const parent = requireTemplate(frame, name);
  lineageOf(frame).push(parent);
  return parent;
}

export function renderParent(frame: Frame, parent: Template, sink: Sink, text: string): string {
  return run(parent, frame.context, sink, text);
}

/** The macros and top-level names of an imported template. */
class Module extends SimpleValue {
  constructor(readonly names: Locals = new Map()) {
    const member = (name: string): unknown => (name.startsWith("_") ? undefined : names.get(name));
    super("an imported template", "Call one of its macros, or use {% include %} for its text.", member);
  }
}

/** The names that a context has now. No later `set` shows in them. */
function namesIn(innermost: Context): Map<string, unknown> {
  const names = new Map<string, unknown>();
  for (let context: Context | undefined = innermost; context; context = context.outer)
    for (const [name, value] of context.names ?? [])
      if (names.get(name) === undefined) names.set(name, value);
  return names;
}

export function importModule(frame: Frame, name: unknown, locals: Locals | undefined): Module {
  const template = requireTemplate(frame, name);
  // Its macros run later, but see the names as they were at the import.
  const { variables } = frame.context;
  const outer = locals && new Context(variables, undefined, namesIn(withLocals(frame.context, locals)));
  const context = new Context(outer ? variables : {}, outer);
  run(template, context, new Sink(), "");
  return new Module(context.names);
}

export function exported(module: Module, name: string): unknown {
  const value = module.member?.(name);
  if (value !== undefined) return value;
  const remedy = (): string =>
    didYouMean(name, module.names.keys(), "The imported template does not define it.");
  return new Missing("value", name, remedy);
}
