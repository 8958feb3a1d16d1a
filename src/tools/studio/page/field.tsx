import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { Field } from "../protocol.js";
import { type Entry, read } from "./entries.js";
import { plainly } from "./words.js";

const LONGEST_PLACEHOLDER = 120;

function written(value: unknown, format: Field["format"], indent?: number): string {
  return format === "text" ? plainly(value) : JSON.stringify(value, null, indent);
}

interface Props {
  readonly field: Field;
  readonly entry: Entry;
  readonly useSamples: boolean;
  onChange(entry: Entry): void;
}

export function FieldInput({ field, entry, useSamples, onChange }: Props): VNode {
  const id = useId();
  const { name, choices, stored, sample, isRequired } = field;
  const { text, format } = entry;
  const { mistake } = read(entry);
  const fallback = stored ?? (isRequired && useSamples ? sample : undefined);
  // An indent of one, folded away, leaves the spaces at which a line can wrap.
  const shown = fallback === undefined ? "" : written(fallback, format, 1).replace(/\n */g, " ");
  const placeholder = shown.length > LONGEST_PLACEHOLDER ? `${shown.slice(0, LONGEST_PLACEHOLDER)}…` : shown;
  const state = stored === undefined ? (isRequired ? "required" : "optional") : "has a value";
  const offersChoices = choices && (text === "" || choices.some((one) => JSON.stringify(one) === text));
  return (
    <div class="field">
      <div class="field-head">
        <label for={id}>{name}</label>
        <span class="quiet" id={`${id}-state`}>
          {[field.type, state].filter(Boolean).join(", ")}
        </span>
        {!offersChoices && (
          <button
            type="button"
            class="switch"
            aria-label={`${name} as JSON`}
            aria-pressed={format === "json"}
            onClick={() => onChange({ ...entry, format: format === "json" ? "text" : "json" })}
          >
            JSON
          </button>
        )}
      </div>
      {offersChoices ? (
        <select
          id={id}
          aria-describedby={`${id}-state ${id}-help`}
          value={text}
          onChange={(event) => onChange({ name, text: event.currentTarget.value, format: "json" })}
        >
          <option value="">
            {fallback === undefined ? "Not given" : `Not given (${plainly(fallback)})`}
          </option>
          {choices.map((choice) => (
            <option key={JSON.stringify(choice)} value={JSON.stringify(choice)}>
              {plainly(choice)}
            </option>
          ))}
        </select>
      ) : (
        <textarea
          id={id}
          class={format}
          dir="auto"
          spellcheck={false}
          aria-describedby={`${id}-state ${id}-help`}
          aria-invalid={mistake !== undefined}
          placeholder={placeholder}
          value={text}
          onInput={(event) => onChange({ ...entry, text: event.currentTarget.value })}
        />
      )}
      <p id={`${id}-help`} class={mistake ? "help fault" : "help"}>
        {mistake ?? field.description}
      </p>
      {format === "json" &&
        text === "" &&
        !offersChoices &&
        stored === undefined &&
        typeof sample === "object" && (
          <button
            type="button"
            class="link"
            aria-label={`Edit the sample of ${name}`}
            onClick={() => {
              onChange({ ...entry, text: written(sample, format, 2) });
              document.getElementById(id)?.focus();
            }}
          >
            Edit the sample
          </button>
        )}
    </div>
  );
}
