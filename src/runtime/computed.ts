import type { Edition } from "../manager/edition.js";
import type { Computed } from "../resolve/marks.js";
import { holdsSecret, liveCell, liveCells } from "../resolve/merge.js";
import { ownValue } from "../shared/values.js";
import { scrubError } from "./secrets.js";
import type { Template } from "./template/contract.js";
import { renderTemplate } from "./template/render.js";

export interface ComputedValue {
  readonly value: string;
  /** It was made from a secret. */
  readonly secret: boolean;
}

/** Renders a `@jinja` config value, with the shared variables, `current_env` and `secrets`. */
export function compute({ source }: Computed, edition: Edition, namespace: string): ComputedValue {
  const { library, env, sections } = edition;
  let secret = false;
  const readSecret = (name: string): unknown => {
    const value = library.readSecret(name, sections);
    secret = true;
    return edition.noteSecret(value, { secret });
  };
  const lookup = (name: string): unknown => {
    const { values, cells } = edition.shared(namespace);
    if (!Object.hasOwn(values, name)) return name === "current_env" ? env : ownValue(library.globals, name);
    // A flattened name has no cell of its own, and may come from any of them.
    const cell = liveCell(cells, name);
    secret ||= (cell ? [cell] : liveCells(cells)).some(holdsSecret);
    return values[name];
  };
  try {
    const template: Template = {
      name: "@jinja",
      compiled: library.compile(source, false),
      lookup,
      resolve: () => undefined,
      isNamespace: () => false,
      advise: () => 'A "@jinja" value sees only the shared variables, current_env and secrets.',
    };
    const { filters, stack } = library;
    const { text } = renderTemplate(template, {}, { filters, limits: stack.catalog.limits, readSecret });
    edition.noteSecret(text, { secret });
    return { value: text, secret };
  } catch (error) {
    throw scrubError(error, [...edition.secretValues]);
  }
}
