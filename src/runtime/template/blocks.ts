import type { Template } from "./contract.js";
import { EngineError } from "./engine-error.js";
import { Frame, type Locals, withLocals } from "./frame.js";
import { type EngineValue, SimpleValue } from "./kinds.js";
import { Missing } from "./missing.js";
import type { Section } from "./program.js";
import { Sink } from "./sink.js";
import { current } from "./state.js";

export function lineageOf({ context, template }: Frame): Template[] {
  context.lineage ??= [template];
  return context.lineage;
}

/** The templates that have a version of a block, the child first. */
function ownersOf(frame: Frame, name: string): Template[] {
  return lineageOf(frame).filter(({ compiled }) => compiled.program.blocks.has(name));
}

function runBlock(frame: Frame, name: string, sink: Sink, text: string): string {
  current().enter();
  const result = (frame.template.compiled.program.blocks.get(name) as Section)(frame, sink, text);
  current().leave();
  return result;
}

/** `{% block %}`. A scoped one comes with the locals around it. */
export function renderBlock(
  frame: Frame,
  name: string,
  isRequired: boolean,
  locals: Locals | undefined,
  sink: Sink,
  text: string,
): string {
  const owners = ownersOf(frame, name);
  if (isRequired && owners.length === 1)
    throw new EngineError(
      `The block "${name}" is required.`,
      "Extend this template, and fill the block there.",
    );
  const context = locals ? withLocals(frame.context, locals) : frame.context;
  context.lineage = frame.context.lineage;
  return runBlock(new Frame(owners[0] as Template, context), name, sink, text);
}

/** `super` in a block, or `self.name`. */
function versionOf(frame: Frame, name: string, level: number): EngineValue | undefined {
  const owner = ownersOf(frame, name)[level];
  if (!owner) return undefined;
  const member = (key: string): unknown => (key === "super" ? versionOf(frame, name, level + 1) : undefined);
  return new SimpleValue("a block", "To render it, add ().", member, (args) => {
    if (args.length > 0) throw new EngineError("A block takes no arguments.", "Use a macro instead.");
    const sink = new Sink();
    return sink.finish(runBlock(new Frame(owner, frame.context, level), name, sink, ""));
  });
}

export function superBlock(frame: Frame, name: string): unknown {
  return (
    versionOf(frame, name, frame.level + 1) ??
    new Missing("value", "super", `No parent has a block "${name}".`)
  );
}

/** `self` */
export class Blocks extends SimpleValue {
  constructor(frame: Frame) {
    super("the template's blocks", "Render one: self.name().", (name) => versionOf(frame, name, 0));
  }
}
