import { type ContentPart, type MediaPart, type Message, textOfMessage } from "../shared/messages.js";
import {
  argumentsObject,
  callIdOf,
  groupResults,
  isInstruction,
  partsOf,
  plainTextOf,
  splitInstructions,
  toolNameOf,
} from "./conversation.js";
import { GEMINI_DIALECT } from "./dialects.js";
import { FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { GEMINI_FIELDS } from "./gemini-config.js";
import { GIVE_TYPE, readMedia, unsupportedMedia } from "./media.js";
import { buildRequest, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { SendError } from "./send-error.js";
import { unlessEmpty } from "./tools.js";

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
  contents: Content[];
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

function resultPart(message: Message, turns: readonly Message[]): Part {
  const parts = partsOf(message).flatMap((part) => (part.type === "media" ? mediaData(part) : []));
  return {
    functionResponse: {
      id: callIdOf(message),
      name: toolNameOf(message, turns),
      response: { output: textOfMessage(message) },
      ...(parts.length > 0 && { parts }),
    },
  };
}

function content(message: Message, needsSignature: boolean): Content {
  if (isInstruction(message)) {
    throw new SendError(
      `a ${message.role} message follows a turn, and this API takes system text only at the start`,
      "Move it to the start, or make it a <|user|> message.",
    );
  }
  const convert = (part: ContentPart): Part => (part.type === "text" ? { text: part.text } : mediaData(part));
  const calls = (message.toolCalls ?? []).map((call, index) => ({
    functionCall: { id: call.id, name: call.name, args: argumentsObject(call) },
    ...(needsSignature && index === 0 && UNSIGNED),
  }));
  const parts = unlessEmpty([...partsOf(message).map(convert), ...calls]) ?? [{ text: "" }];
  return { role: message.role === "assistant" ? "model" : "user", parts };
}

/** A result as a request for Google's Gen AI SDK. */
export function toGemini(rendered: Rendered, options: RequestOptions = {}): GeminiRequest {
  return buildRequest(GEMINI, rendered, options, (draft, format) => {
    draft.requireSetting("model");
    const needsSignature = !BEFORE_SIGNATURES.test(String(draft.get("model")));
    const { instructions, turns } = splitInstructions(rendered.messages);
    const contents = groupResults(turns).map(
      (group): Content =>
        Array.isArray(group)
          ? { role: "user", parts: group.map((result) => resultPart(result, turns)) }
          : content(group, needsSignature),
    );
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
