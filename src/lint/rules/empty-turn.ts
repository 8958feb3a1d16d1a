import type { Linked } from "../../runtime/linked.js";
import type { Output } from "../../runtime/template/contract.js";
import { locate } from "../../runtime/template/place.js";
import { isBlock } from "../../shared/names.js";
import type { Call } from "../call.js";
import type { Warning, Warnings } from "../rule.js";

function warning({ compiled }: Linked, role: string, offset = 0): Warning {
  return {
    code: "PROMPT_EMPTY_TURN",
    problem: `This ${role} turn is empty, so it is dropped.`,
    at: locate(compiled.source, offset),
    remedy: `Give it text, as in {{ value or "(none)" }}. If it may be left out, put <|${role}|> under the same {% if %} as its text.`,
  };
}

/** A user marker with nothing after it. A block may end in one, for the prompt that includes it to go on. */
export function* blankTurn({ template }: Call): Warnings {
  const { source, syntax } = template.compiled;
  if (!syntax || isBlock(template.name)) return;
  for (const [index, { role, start, end }] of syntax.markers.entries()) {
    const next = syntax.markers[index + 1];
    if (role === "user" && next?.role !== role && source.text.slice(end, next?.start).trim() === "")
      yield warning(template, role, start);
  }
}

/** A turn that a render has dropped, where that leaves the model no question, or an example no answer. */
export function* emptyTurn(template: Linked, { messages = [], emptyTurns = [] }: Output): Warnings {
  for (const [role, index] of emptyTurns) {
    const [before, after] = [messages[index - 1]?.role, messages[index]?.role];
    const isMissed =
      role === "user"
        ? before !== "user" && before !== "tool" && after !== "user"
        : before === "user" && after === "user";
    if (!isMissed) continue;
    // A render does not tell which marker it was. Counting finds it, but for loops and history.
    const markers = template.compiled.syntax?.markers.filter((marker) => marker.role === role) ?? [];
    const earlier = messages.slice(0, index).filter((message) => message.role === role).length;
    yield warning(template, role, ((after && markers[earlier]) || markers.at(-1))?.start);
  }
}
