import { DEFINITION, isProvider, NESTED, type Nestable, PROVIDE } from "../../runtime/definition.js";
import type { Prompt as BoundPrompt } from "../../runtime/prompt.js";
import { reachedFrom } from "../../runtime/reach.js";
import type { RenderedPrompt } from "../../runtime/rendered.js";
import { type Steps, settled } from "../../runtime/steps.js";
import type { Output } from "../../runtime/template/contract.js";
import { TemplateError } from "../../shared/errors.js";
import type { ContentPart, Message } from "../../shared/messages.js";
import { isThenable, kindOf } from "../../shared/values.js";
import { standaloneNode } from "../classes/standalone.js";
import type { Provider } from "../providers/provider.js";
import { Rows } from "../providers/rows.js";
import { checkedMessage, printed } from "./engine.js";
import { enter } from "./nesting.js";
import { NodeSet } from "./node-set.js";
import type { Piece } from "./pieces.js";
import { isComposite, PIECES, type Scope } from "./scope.js";

const CLOSING_TAG = /<(?=\s*\/\s*([\p{L}\p{M}\p{N}_.:-]+))/gu;
const ROLE_IN_SOURCE = /<\|(?:system|developer|user|assistant)|\{%[-+]?\s*messages\b/;

/** Text as it stands among the open tags, none of which it can close. */
function textPieces(text: string, { tags }: Scope): Piece[] {
  if (text === "") return [];
  if (tags.length === 0) return [text];
  return [
    text.replace(CLOSING_TAG, (mark, tag: string) => (tags.includes(tag.toLowerCase()) ? "&lt;" : mark)),
  ];
}

function outputPieces({ text, messages }: Output, scope: Scope): Piece[] {
  return messages ? [...messages] : textPieces(text, scope);
}

/** Also if this render has not reached the include that has the markers. */
function isChat({ template }: BoundPrompt, output: Output): boolean {
  return (
    output.hasRoles ||
    reachedFrom(template).some((one) => ROLE_IN_SOURCE.test(one.template.chain.source.text))
  );
}

/** Like an include, a prompt inside another meets no hook or validator. */
function* promptPieces(scope: Scope & { readonly prompt: BoundPrompt }): Steps<Piece[]> {
  const { prompt, variables, inherited } = scope;
  const { body } = prompt.chain;
  if (body && isComposite(body)) return yield* body[PIECES](scope);
  const output = scope.renderTemplate(prompt, { ...inherited, ...variables });
  const [only, ...others] = output.messages ?? [];
  // Media or a cache mark makes a user message of a text, but as a part it takes the role of where it stands.
  if (only && others.length === 0 && typeof only.content !== "string" && !isChat(prompt, output))
    return [only.content];
  return outputPieces(output, scope);
}

function* nodePieces(node: Nestable, outer: Scope): Steps<Piece[]> {
  const scope = yield* enter(node, outer);
  try {
    return yield* promptPieces(scope);
  } finally {
    // The result and its errors mask what their own environment knows, and the part may be of another manager or environment.
    const [inside, around] = [scope.prompt.environment, outer.prompt?.environment];
    if (inside !== around) around?.noteSecret([...inside.secretValues]);
  }
}

/** Not `instanceof`, since a bundle has its own copy of the class. */
function isResult(part: object): part is RenderedPrompt {
  return "hash" in part && typeof Reflect.get(part, "mapText") === "function";
}

function resultPieces({ text, messages }: RenderedPrompt, scope: Scope): Piece[] {
  const [only, ...others] = messages;
  const isText = others.length === 0 && only?.role === "user" && only.content === text && !only.name;
  return outputPieces({ text, messages: isText ? undefined : messages }, scope);
}

/** A provider's value is data: a row with a "role" column must not become a message. */
function* providerPieces(provider: Provider, scope: Scope): Steps<Piece[]> {
  const running = (provider as unknown as { [PROVIDE](): unknown })[PROVIDE]();
  const value = yield* settled(running, `The provider "${provider.name}"`);
  return textPieces(printed(value), scope);
}

function historyMessage(given: object): Message {
  const message = checkedMessage(given);
  if (message.role !== "system" && message.role !== "developer") return message;
  throw new TemplateError(`A plain message has the role ${message.role}.`, {
    remedy: `History often comes from a browser. If your own code wrote this one, make it with ${message.role}().`,
  });
}

function contentPieces(given: object, scope: Scope): Piece[] {
  const [part] = checkedMessage({ role: "user", content: [given] }).content as [ContentPart];
  return part.type === "text" && !part.cache ? textPieces(part.text, scope) : [[part]];
}

function noPart(value: unknown, { prompt }: Scope): TemplateError {
  const refusal = (what: string, remedy: string): TemplateError =>
    new TemplateError(`A part${prompt ? ` of "${prompt.name}"` : ""} is ${what}.`, { remedy });
  if (value === undefined) {
    return refusal(
      "undefined",
      "A variable may be missing. To leave a part out, give null or false: note ? p.note(note) : null.",
    );
  }
  if (isThenable(value)) {
    if (value instanceof Promise) value.catch(() => undefined);
    return refusal("a promise", "Await it in an async body, and render with renderAsync().");
  }
  if (typeof Object(value).run === "function")
    return refusal("an object with a run method", "To be run, it must be of a class that extends Provider.");
  return refusal(
    value === true || typeof value === "number" ? String(value) : kindOf(value),
    "Give text, a prompt, a section, a message, a provider or a list of them. For data, use toMarkdownTable() or JSON.stringify().",
  );
}

/** Renders any part. Text is taken as it is, and never as a template. */
export function* piecesOf(part: unknown, scope: Scope): Steps<Piece[]> {
  if (typeof part === "string") return textPieces(part, scope);
  if (part === null || part === false) return [];
  if (Number.isFinite(part) || typeof part === "bigint") return [String(part)];
  if (typeof part !== "object" && typeof part !== "function") throw noPart(part, scope);
  if (Array.isArray(part)) {
    const pieces: Piece[] = [];
    for (const item of part) for (const piece of yield* piecesOf(item, scope)) pieces.push(piece);
    return pieces;
  }
  if (isComposite(part)) return yield* part[PIECES](scope);
  if (DEFINITION in part) return yield* nodePieces(standaloneNode(part), scope);
  if (typeof Reflect.get(part, NESTED) === "function") return yield* nodePieces(part as Nestable, scope);
  if (isResult(part)) return resultPieces(part, scope);
  if (part instanceof NodeSet || part instanceof Rows) return textPieces(part.toString(), scope);
  if (isProvider(part)) return yield* providerPieces(part as unknown as Provider, scope);
  const { role, type } = part as { role?: unknown; type?: unknown };
  if (typeof role === "string") return [historyMessage(part)];
  if (type === "text" || type === "media") return contentPieces(part, scope);
  throw noPart(part, scope);
}
