// What the code of {% budget %} and {% optional %} calls. Each marks the output, which is fitted when the render ends.

import { EngineError } from "../template/engine-error.js";
import type { Frame } from "../template/frame.js";
import { asNumber } from "../template/kinds.js";
import type { Opening } from "../template/pieces.js";
import type { Sink } from "../template/sink.js";
import { toText } from "../template/text.js";
import { asTokens } from "./count.js";
import { currentFitting } from "./fitting.js";

export function setBudget(
  { template }: Frame,
  offset: number,
  sink: Sink,
  text: string,
  tokens: unknown,
): string {
  currentFitting();
  return sink.add(text, {
    type: "budget",
    tokens: asTokens(tokens),
    source: template.compiled.source,
    offset,
  });
}

export function openOptional(
  { template }: Frame,
  offset: number,
  sink: Sink,
  text: string,
  kind: Opening["kind"],
  givenPriority: unknown,
  givenName: unknown,
): string {
  const priority = asNumber(givenPriority);
  if (Number.isNaN(priority)) throw new EngineError("The priority is NaN.", "Give a number.");
  const name = toText(givenName) || undefined;
  currentFitting();
  return sink.add(text, { type: "optional", kind, priority, name, source: template.compiled.source, offset });
}

export function closeOptional(sink: Sink, text: string): string {
  const last = sink.pieces.at(-1);
  const isEmpty = text === "" && typeof last === "object" && last.type === "optional";
  if (!isEmpty) return sink.add(text, { type: "end" });
  // Output with nothing in it must still test as false.
  sink.pieces.pop();
  return "";
}
