import { isTable, type Table } from "../shared/values.js";
import type { Convert } from "./fields.js";
import { SendError } from "./send-error.js";

export type ToolMode = "auto" | "none" | "required";

interface Spelling {
  mode(mode: ToolMode): unknown;
  named(name: string): unknown;
  /** Whether a choice that only one provider has is this one's, and is sent as written. */
  isOwn?(choice: Table): boolean;
}

const MODES = new Map<unknown, ToolMode>([
  ["auto", "auto"],
  ["none", "none"],
  ["required", "required"],
  ["any", "required"],
]);

function namedIn({ type, ...rest }: Table): unknown {
  const isPlain = [undefined, "function", "tool"].includes(type as string) && Object.keys(rest).length === 1;
  if (!isPlain) return undefined;
  return isTable(rest.function) ? rest.function.name : (rest.name ?? rest.toolName);
}

/** Converts `tool_choice`, in our shape or any provider's, to one provider's. */
/* @__NO_SIDE_EFFECTS__ */
export function toolChoice(spelling: Spelling): Convert {
  return (choice: unknown, key: string): unknown => {
    const mode = MODES.get(isTable(choice) && Object.keys(choice).length === 1 ? choice.type : choice);
    if (mode) return spelling.mode(mode);
    const name = isTable(choice) ? namedIn(choice) : undefined;
    if (typeof name === "string") return spelling.named(name);
    if (isTable(choice) && spelling.isOwn?.(choice)) return choice;
    throw new SendError(
      `the config key "${key}" is no choice of tool that this API has`,
      'Write "auto", "none", "required" or { name: "my_tool" }.',
    );
  };
}

/** OpenAI's and Anthropic's own tools and choices all have a `type`. */
export function hasType({ type }: Table): boolean {
  return typeof type === "string";
}
