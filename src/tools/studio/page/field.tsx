import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { Field } from "../protocol.js";
import { Button, Help, type Option, Select, TextArea } from "./controls.js";
import { type Entry, type Form, parseEntry } from "./form-state.js";
import { asText, shortened } from "./text.js";

const LONGEST_PLACEHOLDER = 120;

function placeholderOf(value: unknown, format: Field["format"]): string {
  if (value === undefined) return "";
  // An indent of one, folded away, leaves the spaces at which a line can wrap.
  const text = format === "text" ? asText(value) : JSON.stringify(value, null, 1);
  return shortened(text.replace(/\n */g, " "), LONGEST_PLACEHOLDER);
}

function optionsOf(choices: readonly unknown[], fallback: unknown): Option[] {
  const none = fallback === undefined ? "Not given" : `Not given (${asText(fallback)})`;
  return [["", none], ...choices.map((choice): Option => [JSON.stringify(choice), asText(choice)])];
}

export function FieldInput({ field, form }: { field: Field; form: Form }): VNode {
  const id = useId();
  const { name, choices, stored, sample, isRequired } = field;
  const { entries, useSamples } = form.state;
  const entry = entries.find((one) => one.name === name) ?? { name, text: "", format: field.format };
  const { text, format } = entry;
  const { mistake } = parseEntry(entry);
  const fallback = stored ?? (isRequired && useSamples ? sample : undefined);
  const state = stored === undefined ? (isRequired ? "required" : "optional") : "has a value";
  const isJson = format === "json";
  const offersChoices = choices && (text === "" || choices.some((one) => JSON.stringify(one) === text));
  const offersSample =
    isJson && text === "" && !offersChoices && stored === undefined && typeof sample === "object";

  const change = (changes: Partial<Entry>): void =>
    form.change({ entries: [...entries.filter((one) => one !== entry), { ...entry, ...changes }] });
  const editSample = (): void => {
    change({ text: JSON.stringify(sample, null, 2) });
    document.getElementById(id)?.focus();
  };
  const input = { id, value: text, "aria-describedby": `${id}-state ${id}-help` };
  return (
    <div class="field">
      <div class="field-head">
        <label for={id}>{name}</label>
        <span class="quiet" id={`${id}-state`}>
          {[field.type, state].filter(Boolean).join(", ")}
        </span>
        {!offersChoices && (
          <Button
            class="switch"
            label="JSON"
            aria-label={`${name} as JSON`}
            aria-pressed={isJson}
            onClick={() => change({ format: isJson ? "text" : "json" })}
          />
        )}
      </div>
      {offersChoices ? (
        <Select
          {...input}
          options={optionsOf(choices, fallback)}
          onChange={(text) => change({ text, format: "json" })}
        />
      ) : (
        <TextArea
          {...input}
          class={format}
          dir="auto"
          aria-invalid={mistake !== undefined}
          placeholder={placeholderOf(fallback, format)}
          onChange={(text) => change({ text })}
        />
      )}
      <Help id={`${id}-help`} mistake={mistake} text={field.description} />
      {offersSample && (
        <Button
          class="link"
          label="Edit the sample"
          aria-label={`Edit the sample of ${name}`}
          onClick={editSample}
        />
      )}
    </div>
  );
}
