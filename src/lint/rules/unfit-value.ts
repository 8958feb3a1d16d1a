import { locate } from "../../runtime/template/place.js";
import { type Call, valueIn } from "../call.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** A loop over a text, and a null that `default` lets through, unlike JavaScript's `??`. */
export function* unfitValue(call: Call): Warnings {
  const { source, syntax } = call.template.compiled;
  for (const { label, as, offset } of syntax?.uses ?? []) {
    const value = valueIn(call, label);
    if (as === "default" && value === null)
      yield takenAsWritten(
        `${label} is null, which default() does not replace.`,
        locate(source, offset),
        'Write default("…", true), which replaces empty text, 0 and false too.',
      );
    // A single word may be spelt out on purpose, and a template that tests for text expects some.
    if (
      as === "items" &&
      typeof value === "string" &&
      /[\s,]/.test(value) &&
      !/\bis (?:not )?string\b/.test(source.text)
    )
      yield takenAsWritten(
        `${label} is text, so this loop takes one character at a time.`,
        locate(source, offset),
        `Give a list. If characters are meant, write ${label} | list.`,
      );
  }
}
