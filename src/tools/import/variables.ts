import { isEngineGlobal } from "../../runtime/template/frame.js";
import { asList, asTable } from "../../shared/json-schema.js";
import { BUILT_IN_VARIABLES } from "../../shared/keys.js";
import { ownValue, type Table } from "../../shared/values.js";
import { isEmpty, withoutEmpty } from "./field.js";
import type { Draft } from "./format.js";
import type { Source } from "./source.js";
import { type Piece, print, tagName } from "./templates/pieces.js";

const isBuiltIn = (name: string): boolean => BUILT_IN_VARIABLES.has(name) || isEngineGlobal(name);

/**
 * Says once, under `variables`, that a value may be absent, in place of a `| default("")` at each use. That is the same
 * only where the value is just printed or tested, and no other template sees it.
 */
export function withEmptyDefaults(source: Source, draft: Draft): Draft {
  let { body, variables = {} } = draft;
  const isShared = body.some((piece) => ["include", "extends", "block"].includes(tagName(piece)));
  for (const name of isShared || source.isPartial ? [] : source.variables.values()) {
    const declared = asTable(ownValue(asTable(draft.inputSchema?.properties), name));
    const { type = "string", description: _, ...limits } = declared;
    const mayBeEmpty = [type].flat().includes("string") && isEmpty(limits);
    if (!mayBeEmpty || Object.hasOwn(variables, name) || isBuiltIn(name)) continue;
    const uses = body.filter(({ kind, text }) => kind !== "text" && text.match(`(?<![\\w.])${name}(?!\\w)`));
    const prints = uses.filter(({ text }) => text === `{{ ${name} | default("") }}`);
    const isTest = ({ text }: Piece): boolean => !!text.match(`^\\{%-? *(?:el)?if (?:not )?${name} *-?%\\}$`);
    if (prints.length === 0 || prints.length + uses.filter(isTest).length < uses.length) continue;
    body = body.map((piece) => (prints.includes(piece) ? print(name) : piece));
    variables = { ...variables, [name]: "" };
  }
  return { ...draft, body, variables };
}

/** A table of variables under the names that the template now reads. */
export function renamed(source: Source, table: unknown): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(asTable(table)).map(([name, value]) => [source.variables.get(name) ?? name, value]),
  );
}

/** The schema that a source has declared, if any, with what its translation needs besides. */
export function inputSchemaOf(source: Source, draft: Draft, declared: Table | undefined): Table | undefined {
  const defaults = renamed(source, draft.variables);
  const properties = renamed(source, declared?.properties);
  const required = asList(declared?.required).map((name) => source.variables.get(String(name)) ?? name);
  const code = draft.body.map(({ kind, text }) => (kind === "text" ? "" : text)).join("");
  // A variable with a built-in's name, such as `today`, must not get the built-in's value when it is absent.
  for (const name of source.isPartial ? [] : source.variables.values()) {
    if (!isBuiltIn(name) || name in defaults || required.includes(name) || code.includes(`${name}(`))
      continue;
    required.push(name);
    const problem = `"${name}" is also the name of a built-in, so it is now required.`;
    source.content.note(problem, "Always pass it, or rename it.");
  }
  // An object would be looped over by its keys, so the schema refuses one.
  for (const name of source.lists)
    properties[name] = { ...asTable(properties[name]), type: ["array", "null"] };
  const added = withoutEmpty({ properties, required });
  return isEmpty(added) ? declared : { ...(declared ?? { type: "object" }), ...added };
}
