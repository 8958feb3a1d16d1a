export { type AISDKOptions, type AISDKRequest, toAISDK } from "./ai-sdk.js";
export { type AnthropicRequest, toAnthropic } from "./anthropic.js";
export { type GeminiRequest, toGemini } from "./gemini.js";
export { type OpenAIChatRequest, toOpenAIChat } from "./openai-chat.js";
export { type OpenAIResponsesRequest, toOpenAIResponses } from "./openai-responses.js";
export type { RequestOptions } from "./request.js";
export { tokenizer } from "./tokenizer.js";
