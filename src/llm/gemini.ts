import { asList, asTable } from "../shared/json-schema.js";
import {
  type ContentPart,
  type MediaPart,
  type Message,
  type ToolCall,
  textOfMessage,
} from "../shared/messages.js";
import { parseJsonTable } from "../shared/parse-json.js";
import {
  type Appendable,
  argumentsObject,
  blocksOf,
  callIdOf,
  isSameUserTurn,
  plainTextOf,
  runsOf,
} from "./conversation.js";
import { GEMINI_DIALECT } from "./dialects.js";
import { type Draft, FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { fitThinking, GEMINI_FIELDS } from "./gemini-config.js";
import { GIVE_TYPE, readMedia, unsupportedMedia } from "./media.js";
import { detailsOf, isInstruction, withFields } from "./native.js";
import { buildRequest, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { SendError } from "./send-error.js";
import { withPairedCalls } from "./tool-pairs.js";
import { unlessEmpty } from "./tools.js";
import { splitInstructions, withoutBlanks } from "./turns.js";

interface MediaData {
  inlineData?: { mimeType: string; data: string };
  fileData?: { mimeType: string; fileUri: string };
}

interface Part extends MediaData {
  text?: string;
  functionCall?: { id: string; name: string; args: Record<string, unknown> };
  functionResponse?: { id: string; name: string; response: { output: string }; parts?: MediaData[] };
  thoughtSignature?: string;
}

interface Content {
  role: "user" | "model";
  parts: Part[];
}

/** The argument of `ai.models.generateContent`. `config` also holds the other mapped config keys. */
export interface GeminiRequest {
  model: string;
  contents: Appendable<Content>;
  config: {
    systemInstruction?: { parts: { text: string }[] };
    temperature?: number;
    maxOutputTokens?: number;
    tools?: {
      functionDeclarations?: { name: string; description?: string; parametersJsonSchema?: unknown }[];
    }[];
    responseMimeType?: string;
    responseJsonSchema?: unknown;
  };
}

const GEMINI: Provider = {
  builder: "toGemini",
  api: "gemini",
  hasTools: (draft: Draft): boolean =>
    asList(draft.get("config.tools")).some((tool) => asTable(tool).functionDeclarations),
  dialect: GEMINI_DIALECT,
  fields: GEMINI_FIELDS,
  settingsAt: "config.",
};

/** From Gemini 3 on, a call in history needs a signature. This is Google's stand-in for one that has none. */
const UNSIGNED = { thoughtSignature: "skip_thought_signature_validator" };
const BEFORE_SIGNATURES = /gemini-[12]\./;

function mediaData(part: MediaPart): MediaData {
  const media = readMedia(part);
  if (media.at === "inline") return { inlineData: { mimeType: media.mimeType, data: media.base64 } };
  if (media.at === "upload") throw unsupportedMedia(media, "Give the uri of the uploaded file.");
  if (media.mimeType === undefined) throw unsupportedMedia(media, GIVE_TYPE);
  return { fileData: { mimeType: media.mimeType, fileUri: media.url } };
}

function part(one: ContentPart): Part {
  return one.type === "text" ? { text: one.text } : mediaData(one);
}

function resultPart(message: Message): object {
  const { form, fields, noId } = detailsOf(message);
  const text = textOfMessage(message);
  const parts = blocksOf(message, { part }).filter((one) => one.text === undefined);
  const functionResponse = {
    ...(!noId && { id: callIdOf(message) }),
    name: message.name,
    response: (form === "json" && parseJsonTable(text)) || { [message.isError ? "error" : "output"]: text },
    ...(parts.length > 0 && { parts }),
  };
  return withFields({ functionResponse }, fields);
}

function contentParts(message: Message, needsSignature: boolean): object[] {
  if (message.role === "tool") return [resultPart(message)];
  if (isInstruction(message)) {
    throw new SendError(
      `a ${message.role} message follows the user's turn, and this API takes system text only at the start`,
      "Move it to the start, or make it a <|user|> message.",
    );
  }
  const call = (one: ToolCall): object => {
    const { noId, fields } = detailsOf(one);
    const hasArguments = one.arguments !== "" || !one.native;
    return {
      functionCall: {
        ...(!noId && { id: one.id }),
        name: one.name,
        ...(hasArguments && { args: argumentsObject(one) }),
      },
      ...(needsSignature && one === message.toolCalls?.[0] && !fields?.thoughtSignature && UNSIGNED),
    };
  };
  return blocksOf<object>(message, { part, call });
}

/** A result as a request for Google's Gen AI SDK. */
export function toGemini(rendered: Rendered, options: RequestOptions = {}): GeminiRequest {
  return buildRequest(GEMINI, rendered, options, (draft, messages, format) => {
    draft.requireSetting("model");
    fitThinking(draft);
    const needsSignature = !BEFORE_SIGNATURES.test(String(draft.get("model")));
    const { instructions, turns } = splitInstructions(
      withPairedCalls(withoutBlanks(messages), { mayWait: () => true }),
      "after user",
    );
    const contents = runsOf(turns, isSameUserTurn).map((run) => {
      const [first] = run;
      const { fields, outer } = detailsOf(first);
      const parts = run.flatMap((message) => contentParts(message, needsSignature));
      return withFields(
        { role: first.role === "assistant" ? "model" : "user", parts },
        first.role === "tool" ? outer : fields,
      );
    });
    const system = unlessEmpty(instructions.map((message) => ({ text: plainTextOf(message) })));
    draft.put("contents", contents, FROM_MESSAGES);
    draft.put("config", system ? { systemInstruction: { parts: system } } : {}, FROM_MESSAGES);
    draft.put(
      "config",
      format && { responseMimeType: "application/json", responseJsonSchema: format.schema },
      FROM_SCHEMA,
    );
  });
}
