import type { MergedPrompt } from "../../resolve/layers.js";
import type { Cell } from "../../resolve/merge.js";
import { configCells } from "../../resolve/resolve.js";
import { isModelSetting } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";
import { isAddedOnTop } from "./missed-key.js";

/** By the type of their values. Short names, such as `seed` and `top_p`, are a letter away from too many words. */
const SETTINGS: Readonly<Record<string, readonly string[]>> = {
  number: [
    ...["temperature", "frequency_penalty", "presence_penalty"],
    ...["max_tokens", "max_output_tokens", "max_completion_tokens"],
  ],
  string: ["model", "reasoning_effort", "tool_choice"],
  object: ["stop_sequences", "response_format", "tool_choice"],
  boolean: ["parallel_tool_calls"],
};
const WORDS = /^(?:models?|modes?|modem|motel|modal)$/;

function settingMeantBy(key: string, type: string): string | undefined {
  const id = keyId(key);
  if (id === "temp" && type === "number") return "temperature";
  if (isModelSetting(id) || WORDS.test(id) || id.length < 4) return undefined;
  return SETTINGS[type]?.find((setting) => isTypoOf(id, keyId(setting)));
}

/** Other tools' keys for what has another place here. */
function foreignRemedy({ key, children }: Cell): string | undefined {
  const has = (...keys: string[]): boolean => keys.some((inner) => children?.has(inner));
  const id = keyId(key);
  if (id === "config" && has("model", "temperature", "maxOutputTokens", "max_tokens"))
    return "Put its settings beside it, at the top.";
  if (id === "vars" && children) return 'Did you mean "variables"?';
  if ((id === "outputschema" && has("type")) || (id === "output" && has("schema")))
    return 'Give the schema as "response_schema".';
  return id === "input" && has("schema", "default")
    ? 'Write "input_schema" for its schema, and "variables" for its defaults.'
    : undefined;
}

/** With `temprature`, the model runs at its default temperature. */
export function* misspeltSetting({ cells }: MergedPrompt): Warnings {
  for (const cell of configCells(cells)) {
    const { key, value, children, from } = cell;
    const meant = settingMeantBy(key, typeof (children ?? value));
    const remedy = meant === undefined ? foreignRemedy(cell) : `Did you mean "${meant}"?`;
    // `missedKey` tells of one that was to change an earlier value.
    if (remedy === undefined || (meant && cells.has(keyId(meant)) && isAddedOnTop(cell))) continue;
    yield {
      code: "PROMPT_MISSPELT_SETTING",
      problem: `"${key}" is no setting that a model knows.`,
      at: from.locate(keyId(key)),
      remedy,
    };
  }
}
