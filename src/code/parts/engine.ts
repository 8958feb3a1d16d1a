import { compileTemplate } from "../../compiler/compile.js";
import type { Output, Template, Variables } from "../../runtime/template/contract.js";
import { renderTemplate } from "../../runtime/template/render.js";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { once } from "../../shared/memo.js";
import type { Message } from "../../shared/messages.js";

// Code prints values and checks messages by asking the template engine, so that the two never differ.

const OPTIONS = { filters: {}, limits: DEFAULT_LIMITS, readSecret: (): undefined => undefined };

function fixedTemplate(text: string, label: string): (variables: Variables) => Output {
  const template = once(
    (): Template => ({
      name: label,
      compiled: compileTemplate(
        { text, locate: () => ({ file: label }) },
        { ...OPTIONS, undefined: "strict", trimBlocks: false, lstripBlocks: false },
      ),
      lookup: () => undefined,
      resolve: () => undefined,
      isNamespace: () => false,
      advise: () => undefined,
    }),
  );
  return (variables) => renderTemplate(template(), variables, OPTIONS);
}

const print = fixedTemplate("{{ value }}", "A value in code");
const insert = fixedTemplate("{% messages message trusted %}", "A message in code");

/** A value as `{{ value }}` prints it. */
export function printed(value: unknown): string {
  return typeof value === "string" ? value : print({ value: value ?? null }).text;
}

/** A checked, frozen copy of a message. */
export function checkedMessage(message: object): Message {
  return insert({ message: [message] }).messages?.[0] as Message;
}
