import { isEngineGlobal } from "../../runtime/template/frame.js";
import { asTable } from "../../shared/json-schema.js";
import { BUILT_IN_VARIABLES } from "../../shared/keys.js";
import { ownValue } from "../../shared/values.js";
import type { Draft } from "./format.js";
import type { Source } from "./source.js";
import { type Piece, print } from "./templates/pieces.js";

/**
 * Says once, under `variables`, that a value may be absent, in place of a `| default("")` at each use. That is the same
 * only where the value is just printed or tested, and no other template sees it.
 */
export function withEmptyDefaults(source: Source, draft: Draft): Draft {
  const isShared = ({ kind, text }: Piece): boolean =>
    kind !== "text" && /^\{%[-+]?\s*(?:include|extends|block)\b/.test(text);
  if (source.isPartial || draft.body.some(isShared)) return draft;
  let { body, variables } = draft;
  for (const name of source.variables.values()) {
    const declared = asTable(ownValue(asTable(draft.inputSchema?.properties), name));
    const { type = "string", description: _, ...limits } = declared;
    const mayBeEmpty = [type].flat().includes("string") && Object.keys(limits).length === 0;
    const isPrint = ({ kind, text }: Piece): boolean =>
      kind === "output" && text === `{{ ${name} | default("") }}`;
    const [mention, test] = [`(?<![\\w.])${name}(?!\\w)`, `^\\{%-? *(?:el)?if (?:not )?${name} *-?%\\}$`];
    const isPlain = (piece: Piece): boolean =>
      piece.kind === "text" || isPrint(piece) || !piece.text.match(mention) || !!piece.text.match(test);
    const hasValue =
      Object.hasOwn(variables ?? {}, name) || BUILT_IN_VARIABLES.has(name) || isEngineGlobal(name);
    if (hasValue || !mayBeEmpty || !body.some(isPrint) || !body.every(isPlain)) continue;
    body = body.map((piece) => (isPrint(piece) ? print(name) : piece));
    variables = { ...variables, [name]: "" };
  }
  return { ...draft, body, variables };
}
