import { ANTHROPIC_DIALECT, GEMINI_DIALECT, OPENAI_DIALECT } from "./dialects.js";
import type { Dialect } from "./strict-schema.js";

export type Vendor = "openai" | "anthropic" | "google" | "unknown";

/** OpenAI's form, within the limits of the vendor whose model the AI SDK will call. */
export function dialectFor(vendor: Vendor): Dialect {
  if (vendor === "openai") return OPENAI_DIALECT;
  if (vendor === "google") return { ...OPENAI_DIALECT, toolName: GEMINI_DIALECT.toolName };
  const enforces = (keyword: string, value: unknown): boolean =>
    OPENAI_DIALECT.enforces(keyword, value) && ANTHROPIC_DIALECT.enforces(keyword, value);
  const { recursion, toolName } = ANTHROPIC_DIALECT;
  return {
    ...OPENAI_DIALECT,
    enforces,
    ...(vendor === "anthropic" ? { recursion, toolName } : { toolName: undefined }),
  };
}
