// What only one API understands travels in `native`, beside the plain message. It adds to what the plain message
// says and never replaces it, so a change made by mapText or a hook is what gets sent.

import { asList, asTable } from "../shared/json-schema.js";
import {
  type ContentPart,
  isInstruction,
  type Message,
  type Native,
  type ToolCall,
} from "../shared/messages.js";
import { listOf } from "../shared/options.js";
import { isTable, mapValues, ownValue, type Table, tableWith, valueAtPath } from "../shared/values.js";
import { textOfBase64 } from "./bytes.js";
import { SendError } from "./send-error.js";

export type Api = "openai-chat" | "openai-responses" | "anthropic" | "gemini" | "ai-sdk";

export const NATIVE_VERSION = 1;

/** Applications store these in their histories, so within a version no name here changes its meaning. */
export interface Details extends Omit<Native, "api"> {
  /** On a part: the dotted path of its text or media in the SDK's object. */
  readonly at?: string;
  /** Which of the API's ways to say the same thing was used. */
  readonly form?: Form;
  /** On a message: in the SDK's list, it is part of the message before. */
  readonly joins?: true;
  /** On a call or a result: it had no id, and the converter made one. */
  readonly noId?: true;
  /** On a tool's result: the fields of the SDK's message around it. */
  readonly outer?: Table;
}

export type Form =
  // Media, where the SDK did not hold the part's URL as it is, or where only the provider can read it.
  | "base64"
  | "text"
  | "URL"
  | "upload"
  // Content.
  | "string"
  | "list"
  | "json"
  | "absent"
  | "refusal"
  | "denied"
  | "items"
  // A call whose input is no object, and its result.
  | "custom";

type Holder = Message | ContentPart | ToolCall;

/** Items and blocks that speak with the authority of the system, whatever message holds them. */
const INSTRUCTING = /system|developer|additional_tools|configuration_update|tool_addition|tool_removal/;

export function instructs({ role, type }: Table): boolean {
  return [role, type].some((word) => typeof word === "string" && INSTRUCTING.test(word));
}

const NO_DETAILS: Details = {};

const hasNative = ({ native }: Holder): boolean => native !== undefined;

export function detailsOf({ native }: Holder): Details {
  return native ?? NO_DETAILS;
}

/** The blocks of a message that have no plain form. */
export function ownBlocksOf({ native }: Message): Table[] {
  return native ? asList(native.blocks).filter(isTable) : [];
}

export function valueAt(table: unknown, path: string): unknown {
  return valueAtPath(table, path.split("."));
}

/** `written`, with what `fields` adds to it at any depth. */
export function withFields<Written extends object>(written: Written, fields: Table | undefined): Written {
  if (!fields) return written;
  const inner = (value: unknown, key: string): unknown => {
    const added = ownValue(fields, key);
    return isTable(value) && isTable(added) ? withFields(value, added) : value;
  };
  return { ...fields, ...mapValues(written as Table, inner) } as Written;
}

function payloadOf(part: ContentPart): unknown {
  if (part.type === "text") return part.text;
  const { form } = detailsOf(part);
  if (form === "URL") return /^\w+:/.test(part.url) ? new URL(part.url) : undefined;
  if (form !== "base64" && form !== "text") return part.url;
  const [head] = /^data:[^,]*;base64,/.exec(part.url) ?? [];
  const data = head && part.url.slice(head.length);
  return data && form === "text" ? textOfBase64(data) : data;
}

/** A part as its SDK had it. Undefined for one that came from no SDK, or in the usual shape. */
export function nativePart(part: ContentPart): Table | undefined {
  const { at, fields } = detailsOf(part);
  const payload = at && payloadOf(part);
  return at && payload !== undefined ? withFields(tableWith(at.split("."), payload), fields) : undefined;
}

/** The written parts and calls of a message, in their order among its own blocks. Undefined ones are left out. */
export function arranged(message: Message, parts: (object | undefined)[], calls: object[] = []): Table[] {
  const { blocks } = detailsOf(message);
  const rest = { part: parts.values(), call: calls.values() };
  const placed = blocks?.map((slot) => (typeof slot === "string" ? rest[slot].next().value : slot));
  const all = placed ? [...placed, ...rest.part, ...rest.call] : parts.concat(calls);
  return all.filter((block) => block !== undefined) as Table[];
}

/** History may come from a browser, so `native` is checked like the rest of it. */
function checkOwn(holder: Holder, message: Message): void {
  const { version, fields = {}, outer = {}, at = "", blocks = [] } = detailsOf(holder);
  if (Number(version) > NATIVE_VERSION)
    throw new SendError("its history was converted by a newer promptconf", "Upgrade promptconf here too.");
  const isSlot = (slot: unknown): boolean => slot === "part" || slot === "call" || isTable(slot);
  const isSound = [fields, outer].every(isTable) && typeof at === "string" && listOf(isSlot)(blocks);
  if (!isSound)
    throw new SendError("the native field of a message is damaged", "Store it as the converter gave it.");
  if (!isInstruction(message) && [fields, outer, ...blocks].map(asTable).some(instructs)) {
    throw new SendError(
      `a message of the role ${message.role} holds an instruction in its native field`,
      "Only a system or developer message may, and history with one needs {% messages list trusted %}.",
    );
  }
}

/** The model's own blocks may stay behind. Something that it was given to read may not. */
function checkForeign(holder: Holder, message: Message, api: Api): void {
  const source = String(holder.native?.api);
  const isShared = [source, api].every((name) => name.startsWith("openai"));
  // The AI SDK may call the provider that has the file, and its builder refuses a bare id.
  if (detailsOf(holder).form === "upload" && !isShared && api !== "ai-sdk") {
    throw new SendError(
      `its history has a file that was uploaded to ${source}, where no other provider can read it`,
      "Put an https: or data: URL in its place.",
    );
  }
  const [block] = ownBlocksOf(message);
  if (block && message.role !== "assistant" && !isBookkeeping(message)) {
    throw new SendError(
      `a ${message.role} message holds "${String(block.type ?? Object.keys(block)[0])}", which only ${source} takes`,
      "Put text or media in its place before you convert the history.",
    );
  }
}

/** A tool message that answers no call, such as the AI SDK's approvals. */
export function isBookkeeping(message: Message): boolean {
  return message.role === "tool" && !message.toolCallId && ownBlocksOf(message).length > 0;
}

/** The messages with no `native` but this API's. One that held nothing else is left out. */
export function messagesFor(api: Api, messages: readonly Message[]): Message[] {
  const sent: Message[] = [];
  /** The calls of another API's built-in tools. Their results stay behind with them. */
  const builtIn = new Set<unknown>();
  for (const message of messages) {
    const { content, toolCalls, toolCallId, native } = message;
    if (toolCallId && builtIn.has(toolCallId)) continue;
    if (!native && !toolCalls?.some(hasNative) && (typeof content === "string" || !content.some(hasNative))) {
      sent.push(message);
      continue;
    }
    const kept = <Kept extends Holder>(holder: Kept): Kept => {
      if (!holder.native) return holder;
      const { native, ...plain } = holder;
      if (native.api === api) checkOwn(holder, message);
      else checkForeign(holder, message, api);
      return native.api === api ? holder : (plain as Kept);
    };
    const own = kept(message);
    if (native && !own.native) {
      for (const block of ownBlocksOf(message)) builtIn.add(block.toolCallId);
      if (content.length === 0 && !toolCalls && !toolCallId) continue;
    }
    sent.push({
      ...own,
      content: typeof content === "string" ? content : content.map(kept),
      ...(toolCalls && { toolCalls: toolCalls.map(kept) }),
    });
  }
  return sent;
}
