import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { CLEAN, compile, lendPackages } from "../typegen/compiler.js";

// Programs build these types by hand and switch over them, so a wider union or a new required member breaks one.
const PROGRAM = `
import type { LimitError, Limits, Message, PromptInspection, RenderedData, Source, ValidatorRules } from "promptconf";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "promptconf/llm";

const messages: Message[] = [
  { role: "user", content: [{ type: "text", text: "Hi", cache: true }, { type: "media", url: "a.png" }] },
  { role: "assistant", content: "", toolCalls: [{ id: "a", name: "find", arguments: {} }] },
];
const data: RenderedData = {
  text: "Hi", messages, config: {}, hash: "", fingerprint: "", name: "a", env: "test",
  variant: undefined, meta: { tags: [] }, responseSchema: undefined, jsonSchema: undefined,
};
const stored = { ...data, parse: (reply: unknown) => reply, toJSON: () => data };
export const source: Source = { name: "mine", load: () => ({ documents: [{ source: "a", data: {} }] }) };

const [chat, responses, claude, gemini, ai] =
  [toOpenAIChat(stored), toOpenAIResponses(stored), toAnthropic(stored), toGemini(stored), toAISDK(stored)];
chat.messages = chat.messages.filter(({ role }) => role !== "system");
responses.input = responses.input.slice(1);
claude.messages = [...claude.messages, { role: "user", content: "More" }];
gemini.contents = [];
export const kinds = ai.messages.flatMap((one) => (one.role === "assistant" ? one.content.map(({ type }) => type) : []));

export const allowed = (limits: Limits, error: LimitError): number => limits[error.limit];
export const ruleFor = (rules: ValidatorRules, key: string): unknown => rules.config?.[key];
export const order: Record<PromptInspection["history"][number]["layer"], number> =
  { variables: 0, defaults: 1, parent: 2, prompt: 3, variant: 4, overrides: 5, environment: 6 };
`;

test("a program that builds or lists the released types still compiles", () => {
  const { root } = installedProject({ "app.ts": PROGRAM });
  lendPackages(root, ["@types"]);
  expect(compile(root, ["app.ts"])).toEqual(CLEAN);
});
