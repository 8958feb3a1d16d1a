import { NUMBER_KEYS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import type { ScalarRule } from "../scalars.js";

/** The tables inside a prompt that have no use for its settings. */
const INNER = /^(?:variables|(?:input|response)_?schema|response_?format|tools|tool_?choice|thinking)$/i;
const MODEL = /gpt|claude|gemini|llama|mistral|sonnet|haiku|opus|qwen|deepseek|^o\d/i;

/** A variable may well be a car's model, or the weather's temperature. */
function isSetting(id: string, typed: string): boolean {
  if (id === "model") return MODEL.test(typed);
  if (id === "temperature") return Number(typed) >= 0 && Number(typed) <= 2;
  return id === "template" || id === "extends" || (NUMBER_KEYS.has(id) && id !== "seed");
}

/** In TOML a key belongs to the last header above it, whatever blank lines are between. */
export const fallenKey: ScalarRule = function* (scalars, file) {
  for (const scalar of file.format === "toml" ? scalars : []) {
    const { header, path, typed } = scalar;
    if (!header || path.length !== header.length + 1) continue;
    const inner = header.findIndex((part) => INNER.test(part));
    const key = path.at(-1) ?? "";
    if (inner === -1 || !isSetting(keyId(key), typed)) continue;
    const isLast = inner === header.length - 1;
    // `[default.tools.search]` may be a prompt in a folder of that name.
    if (!/schema|format/i.test(header[inner] ?? "") && !isLast) continue;
    if (/^t/i.test(header[inner] ?? "") && inner > 0 && !file.text.includes(`[[${header.join(".")}]]`))
      continue;
    if (
      new RegExp(String.raw`\{[{%][^{}]*(?<![\w.])${key.replace(/\W/g, ".")}\b`).test(file.body ?? file.text)
    )
      continue;
    const problem = `"${key}" is read as a part of [${header.join(".")}], not as a setting.`;
    const remedy = `Move this line above [${header.slice(0, inner + 1).join(".")}].`;
    yield { code: "PROMPT_FALLEN_KEY", line: scalar.line, problem, remedy };
  }
};
