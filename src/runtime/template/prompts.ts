import { TemplateError } from "../../shared/errors.js";
import { embed } from "./composition.js";
import { withoutSecrets } from "./failure.js";
import { type Frame, type Locals, PROMPTS } from "./frame.js";
import { asString, SimpleValue } from "./kinds.js";
import { member } from "./members.js";
import { Missing } from "./missing.js";

const ADVICE = "It cannot be listed or printed. Name one prompt in full: prompts.support.tone.";

function under(namespace: string, key: unknown): string {
  return namespace === "" ? asString(key) : `${namespace}.${asString(key)}`;
}

/** What a name under `prompts` means: a prompt's output, or a namespace that has more of them. */
function promptAt(name: string, frame: Frame, locals: Locals, renders: boolean): unknown {
  const { template } = frame;
  const prompt = name === "" ? undefined : template.resolve("prompt", name);
  if (prompt && renders) return embed(prompt, frame, locals);
  if (!prompt && name !== "" && !template.isNamespace(name))
    return new Missing("value", name, undefined, (shown, at) => {
      const remedy = withoutSecrets(template.advise("prompt", name) ?? "Check its name.");
      return new TemplateError(`There is no prompt "${shown}".`, { at, remedy });
    });
  return new SimpleValue("a namespace of prompts", ADVICE, (key) =>
    promptAt(under(name, key), frame, locals, true),
  );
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
  const found = promptAt(keys.reduce(under, ""), frame, locals, renders);
  if (!(found instanceof Missing) || keys.at(-1) !== "length") return found;
  const text = promptAt(keys.slice(0, -1).reduce(under, ""), frame, locals, true);
  return typeof text === "string" ? member(text, "length", label) : found;
}
