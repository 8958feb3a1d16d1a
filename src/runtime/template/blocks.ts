import type { Template } from "./contract.js";
import { EngineError } from "./engine-error.js";
import { type BlockVersion, type Context, Frame, type Locals } from "./frame.js";
import { EngineValue } from "./kinds.js";
import { Missing } from "./missing.js";
import { Sink } from "./sink.js";
import { current } from "./state.js";

/** Puts a template's blocks under those that the context has from its children. */
export function addBlocks(context: Context, template: Template): void {
  const { blocks } = template.compiled.program;
  if (blocks.size === 0) return;
  for (const [name, section] of blocks) {
    context.blocks ??= new Map();
    context.blocks.set(name, [...(context.blocks.get(name) ?? []), { template, section }]);
  }
}

function runVersion(context: Context, name: string, level: number, sink: Sink, text: string): string {
  const version = context.blocks?.get(name)?.[level] as BlockVersion;
  const render = current();
  render.enter();
  const result = version.section(new Frame(version.template, context, level), sink, text);
  render.leave();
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
  const context = locals ? frame.context.with(locals) : frame.context;
  context.blocks = frame.context.blocks;
  if (isRequired && context.blocks?.get(name)?.length === 1) {
    throw new EngineError(
      `The block "${name}" is required.`,
      "Extend this template, and fill the block there.",
    );
  }
  return runVersion(context, name, 0, sink, text);
}

/** `super` in a block, or `self.name`. */
class BlockReference extends EngineValue {
  readonly description = "a block";
  override readonly advice = "To render it, add ().";
  private readonly context: Context;
  private readonly name: string;
  private readonly level: number;

  constructor(context: Context, name: string, level: number) {
    super();
    this.context = context;
    this.name = name;
    this.level = level;
  }

  override member(name: string): unknown {
    return name === "super" ? versionOf(this.context, this.name, this.level + 1) : undefined;
  }

  override call(args: unknown[]): unknown {
    if (args.length > 0) throw new EngineError("A block takes no arguments.", "Use a macro instead.");
    const sink = new Sink();
    return sink.finish(runVersion(this.context, this.name, this.level, sink, ""));
  }
}

function versionOf(context: Context, name: string, level: number): BlockReference | undefined {
  return context.blocks?.get(name)?.[level] && new BlockReference(context, name, level);
}

export function superBlock({ context, level }: Frame, name: string): unknown {
  return (
    versionOf(context, name, level + 1) ??
    new Missing("value", "super", () => `No parent has a block "${name}".`)
  );
}

/** `self` */
export class Blocks extends EngineValue {
  readonly description = "the template's blocks";
  override readonly advice = "Render one: self.name().";
  private readonly context: Context;

  constructor({ context }: Frame) {
    super();
    this.context = context;
  }

  override member(name: string): unknown {
    return versionOf(this.context, name, 0);
  }
}
