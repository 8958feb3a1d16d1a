import type { Template } from "./contract.js";
import { EngineError } from "./engine-error.js";
import { Frame, type Locals, withLocals } from "./frame.js";
import { EngineValue } from "./kinds.js";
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
class BlockReference extends EngineValue {
  readonly description = "a block";
  override readonly advice = "To render it, add ().";

  constructor(
    private readonly frame: Frame,
    private readonly name: string,
  ) {
    super();
  }

  override member(name: string): unknown {
    return name === "super" ? versionOf(this.frame, this.name, this.frame.level + 1) : undefined;
  }

  override call(args: unknown[]): unknown {
    if (args.length > 0) throw new EngineError("A block takes no arguments.", "Use a macro instead.");
    const sink = new Sink();
    return sink.finish(runBlock(this.frame, this.name, sink, ""));
  }
}

function versionOf(frame: Frame, name: string, level: number): BlockReference | undefined {
  const owner = ownersOf(frame, name)[level];
  return owner && new BlockReference(new Frame(owner, frame.context, level), name);
}

export function superBlock(frame: Frame, name: string): unknown {
  const remedy = (): string => `No parent has a block "${name}".`;
  return versionOf(frame, name, frame.level + 1) ?? new Missing("value", "super", remedy);
}

/** `self` */
export class Blocks extends EngineValue {
  readonly description = "the template's blocks";
  override readonly advice = "Render one: self.name().";

  constructor(private readonly frame: Frame) {
    super();
  }

  override member(name: string): unknown {
    return versionOf(this.frame, name, 0);
  }
}
