import { isInstruction, type Message, type ToolCall, textOfMessage } from "../shared/messages.js";
import { parseJsonTable } from "../shared/parse-json.js";
import { type Appendable, argumentsObject, blocksOf, plainTextOf } from "./conversation.js";
import { fitThinking, GEMINI } from "./gemini-config.js";
import { type Media, unsupportedMedia } from "./media.js";
import { detailsOf, withFields } from "./native.js";
import { buildRequest, type Rendered, type RequestOptions } from "./request.js";
import { SendError } from "./send-error.js";
import { isSameUserTurn, splitTurns, type TurnRules } from "./turns.js";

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

const TURNS: TurnRules = { mayWait: () => true, lateInstructions: "after user" };
/** From Gemini 3 on, a call in history needs a signature. This is Google's stand-in for one that has none. */
const NO_SIGNATURE = "skip_thought_signature_validator";
const BEFORE_SIGNATURES = /gemini-[12]\./;

function mediaData(media: Media): MediaData {
  if (media.at === "inline") return { inlineData: { mimeType: media.mimeType, data: media.base64 } };
  if (media.at === "upload") throw unsupportedMedia(media, "Give the uri of the uploaded file.");
  if (media.mimeType === undefined)
    throw unsupportedMedia(media, 'Give its type, as in {% media url, "application/pdf" %}.');
  return { fileData: { mimeType: media.mimeType, fileUri: media.url } };
}

const textPart = (text: string): Part => ({ text });

function resultPart(message: Message): object {
  const { form, fields, noId } = detailsOf(message);
  const text = textOfMessage(message);
  const blocks = blocksOf(message, { text: textPart, media: mediaData });
  const parts = blocks.filter((one) => one.text === undefined);
  const functionResponse = {
    ...(!noId && { id: message.toolCallId }),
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
    const functionCall: Record<string, unknown> = noId ? { name: one.name } : { id: one.id, name: one.name };
    if (one.arguments !== "" || !one.native) functionCall.args = argumentsObject(one);
    const isUnsigned = needsSignature && one === message.toolCalls?.[0] && !fields?.thoughtSignature;
    return isUnsigned ? { functionCall, thoughtSignature: NO_SIGNATURE } : { functionCall };
  };
  return blocksOf(message, { text: textPart, media: mediaData, call });
}

/** A result as a request for Google's Gen AI SDK. */
export function toGemini(rendered: Rendered, options: RequestOptions = {}): GeminiRequest {
  return buildRequest(GEMINI, rendered, options, (draft, messages, format) => {
    fitThinking(draft);
    const needsSignature = !BEFORE_SIGNATURES.test(String(draft.get("model")));
    const { instructions, turns } = splitTurns(messages, TURNS, isSameUserTurn);
    const contents = turns.map((run) => {
      const { role } = run[0];
      const { fields, outer } = detailsOf(run[0]);
      const parts = run.flatMap((message) => contentParts(message, needsSignature));
      const content = { role: role === "assistant" ? "model" : "user", parts };
      return withFields(content, role === "tool" ? outer : fields);
    });
    const parts = instructions.map((message) => ({ text: plainTextOf(message) }));
    draft.putMessages({ contents, config: parts.length > 0 ? { systemInstruction: { parts } } : {} });
    const config = { responseMimeType: "application/json", responseJsonSchema: format?.schema };
    if (format) draft.putSchema({ config });
  });
}
