import { decode, encode } from "gpt-tokenizer/encoding/o200k_base";
import { expect, test } from "vitest";
import { compare, heldOutTexts } from "../../scripts/tokens-samples.js";
import { ConfigValueError, PromptValidator, ValidationError } from "../../src/index.js";
import { tokenizer } from "../../src/llm/index.js";
import { estimateTokens } from "../../src/runtime/budget/estimate-tokens.js";
import { project } from "../support/project.js";

test("the tokenizer counts o200k_base tokens", () => {
  expect(["", "hello world"].map(tokenizer)).toEqual([0, 2]);
  const text = "お元気ですか？ Привет 🌍";
  expect(tokenizer(text)).toBe(encode(text).length);
  expect(() => tokenizer([{ role: "user", content: "Hi" }])).toThrow(ConfigValueError);
});

test("the text of a special token counts as text", () => {
  const asText = encode("<|endoftext|>", { disallowedSpecial: new Set() });
  expect(asText.map((token) => decode([token])).slice(0, 2)).toEqual(["<", "|"]);
  expect(tokenizer("<|endoftext|>")).toBe(asText.length);
});

test("the tokenizer serves maxTokens", () => {
  const validators = [new PromptValidator("ask", { maxTokens: 2 })];
  const { prompts } = project({ "prompts/ask.md": "{{ text }}" }, { tokenizer, validators });
  expect(prompts.ask.render({ text: "quick jazz" }).text).toBe("quick jazz");
  expect(() => prompts.ask.render({ text: "one two three" })).toThrow(ValidationError);
});

test.each(Object.entries(heldOutTexts()))("the estimate errs high within bounds on: %s", (_kind, texts) => {
  const { samples, overall, lowest, highest } = compare(texts);
  expect(samples).toBeGreaterThan(1);
  expect(overall).toBeGreaterThan(0);
  expect(overall).toBeLessThan(0.35);
  expect(lowest).toBeGreaterThan(-0.1);
  expect(highest).toBeLessThan(0.7);
});

test.each(["a", "A", "7", " ", "\n", "\t", "\r\n", "-", "\0", "漢"])(
  "a long run of %j is not nearly free",
  (piece) => {
    const text = piece.repeat(2000);
    expect(estimateTokens(text)).toBeGreaterThan(tokenizer(text) * 0.9);
  },
);
