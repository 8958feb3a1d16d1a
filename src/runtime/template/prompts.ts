import { embed } from "./composition.js";
import { type Frame, type Locals, PROMPTS } from "./frame.js";
import { asString, EngineValue } from "./kinds.js";
import { member } from "./members.js";
import { Missing } from "./missing.js";

/** `prompts`, or a name under it that is not rendered yet: it may be a namespace as well as a prompt. */
class PromptPath extends EngineValue {
  readonly description = "a namespace of prompts";
  override readonly advice = "It cannot be listed or printed. Name one prompt in full: prompts.support.tone.";
  private readonly frame: Frame;
  private readonly locals: Locals;
  private readonly name: string;

  constructor(frame: Frame, locals: Locals, name: string) {
    super();
    this.frame = frame;
    this.locals = locals;
    this.name = name;
  }

  step(key: string): PromptPath {
    return new PromptPath(this.frame, this.locals, this.name === "" ? key : `${this.name}.${key}`);
  }

  settle(renders: boolean): unknown {
    const { frame, name } = this;
    if (name === "") return this;
    const template = frame.template.resolve("prompt", name);
    if (template) return renders ? embed(template, frame, this.locals) : this;
    if (frame.template.isNamespace(name)) return this;
    return new Missing("prompt", name, () => frame.template.advise("prompt", name) ?? "Check its name.");
  }

  override member(key: string): unknown {
    return this.step(key).settle(true);
  }
}

/**
 * The name `prompts` with the members read from it. The caller may have passed a variable of that name instead.
 * A prompt that is only asked whether it is defined is not rendered.
 */
export function readPrompts(
  root: unknown,
  frame: Frame,
  locals: Locals,
  keys: readonly unknown[],
  label: string,
  renders: boolean,
): unknown {
  if (root !== PROMPTS) return keys.reduce((value, key) => member(value, key, label), root);
  const pathOf = (names: readonly unknown[]): PromptPath =>
    names.reduce<PromptPath>((above, key) => above.step(asString(key)), new PromptPath(frame, locals, ""));
  const found = pathOf(keys).settle(renders);
  if (!(found instanceof Missing) || keys.at(-1) !== "length") return found;
  const text = pathOf(keys.slice(0, -1)).settle(true);
  return typeof text === "string" ? member(text, "length", label) : found;
}
