// The AI SDK passes on much that a provider refuses, so the builder has to know whose rules hold.
import { CLAUDE_PAIRS, lateInstructionsOf } from "./claude.js";
import { ANTHROPIC_DIALECT, COMPATIBLE_DIALECT, GEMINI_DIALECT, OPENAI_DIALECT } from "./dialects.js";
import { OPENAI_PAIRS, ownerOf, pairRulesFor } from "./openai.js";
import type { Dialect } from "./strict-schema.js";
import type { PairRules } from "./tool-pairs.js";
import type { LateInstructions } from "./turns.js";

export interface ModelRules {
  /** OpenAI's form, within the limits of the model's vendor. */
  readonly dialect: Dialect;
  readonly pairs: PairRules;
  readonly late: LateInstructions;
  readonly refusesBlanks?: boolean;
  readonly isClaude?: boolean;
}

function bothEnforce(keyword: string, value: unknown): boolean {
  return OPENAI_DIALECT.enforces(keyword, value) && ANTHROPIC_DIALECT.enforces(keyword, value);
}

/** The rules for a model id, or for a provider's object. */
export function rulesFor(model: unknown): ModelRules {
  const { provider = "", modelId = model } = Object(model);
  const id = typeof modelId === "string" ? modelId : "";
  const words = `${provider} ${id}`;
  if (/anthropic|claude/.test(words)) {
    const dialect = { ...ANTHROPIC_DIALECT, requiresAll: true, enforces: bothEnforce };
    return {
      dialect,
      pairs: CLAUDE_PAIRS,
      late: lateInstructionsOf(id),
      refusesBlanks: true,
      isClaude: true,
    };
  }
  if (/gemini|^google/.test(words)) {
    const dialect = { ...COMPATIBLE_DIALECT, toolName: GEMINI_DIALECT.toolName };
    return { dialect, pairs: {}, late: "none", refusesBlanks: true };
  }
  const owner = ownerOf(id);
  if (owner === "openai" || (!owner && /^azure/.test(words)))
    return { dialect: OPENAI_DIALECT, pairs: OPENAI_PAIRS, late: "any" };
  if (provider || owner)
    return { dialect: COMPATIBLE_DIALECT, pairs: pairRulesFor("other", OPENAI_PAIRS), late: "any" };
  // An id that tells nothing may yet be given to any provider.
  const dialect = { ...OPENAI_DIALECT, toolName: undefined, enforces: bothEnforce };
  return { dialect, pairs: {}, late: "after user", refusesBlanks: true };
}

/** The version of the SDK's interface for models: 3 for ai 6, and 4 for ai 7. Undefined for an id. */
export function versionOf(model: unknown): number | undefined {
  const { specificationVersion: version } = Object(model);
  return typeof version === "string" ? Number(version.slice(1)) : undefined;
}
