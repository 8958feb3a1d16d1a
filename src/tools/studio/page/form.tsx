import type { ComponentChildren, VNode } from "preact";
import type { Field } from "../protocol.js";
import { type Entry, NOTHING_TYPED, readExtra, type Typed } from "./entries.js";
import { FieldInput } from "./field.js";

interface Props {
  /** Undefined while they are not known. */
  readonly fields: readonly Field[] | undefined;
  readonly isCode: boolean;
  readonly typed: Typed;
  onChange(typed: Typed): void;
}

function Inputs({ fields: known, isCode, typed, onChange }: Props): VNode {
  const { entries, extra, useSamples, picked } = typed;
  const unread = Object.keys(picked?.variables ?? {})
    .filter((name) => !known?.some((field) => field.name === name))
    .map(
      (name): Field => ({
        name,
        isRequired: false,
        format: "text",
        sample: "",
        description: "Only the case names it.",
      }),
    );
  const fields = known && [...known, ...unread];
  const { mistake } = readExtra(extra);
  const change = (entry: Entry): void =>
    onChange({ ...typed, entries: [...entries.filter(({ name }) => name !== entry.name), entry] });
  return (
    <>
      {fields?.length === 0 && (
        <p class="quiet">
          {isCode
            ? "Code makes this prompt, and has no input schema to tell its variables."
            : "This prompt takes none."}
        </p>
      )}
      {fields?.map((field) => (
        <FieldInput
          key={field.name}
          field={field}
          entry={
            entries.find(({ name }) => name === field.name) ?? {
              name: field.name,
              text: "",
              format: field.format,
            }
          }
          useSamples={useSamples}
          onChange={change}
        />
      ))}
      {fields?.some(({ isRequired }) => isRequired) && (
        <label class="check">
          <input
            type="checkbox"
            checked={useSamples}
            onChange={(event) => onChange({ ...typed, useSamples: event.currentTarget.checked })}
          />
          Use samples for empty fields
        </label>
      )}
      <details open={isCode && fields?.length === 0}>
        <summary>Other variables{extra.trim() !== "" && " (set)"}</summary>
        <textarea
          class="json"
          spellcheck={false}
          aria-label="Other variables, as a JSON object"
          aria-describedby="extra-help"
          aria-invalid={mistake !== undefined}
          placeholder='{ "user": "Ada" }'
          value={extra}
          onInput={(event) => onChange({ ...typed, extra: event.currentTarget.value })}
        />
        <p id="extra-help" class={mistake ? "help fault" : "help"}>
          {mistake ?? "For those that only a hook or code reads."}
        </p>
      </details>
    </>
  );
}

export function VariablesForm({
  isOpen,
  onToggle,
  children,
  ...props
}: Props & { isOpen: boolean; onToggle(): void; children: ComponentChildren }): VNode {
  const { fields, typed, onChange } = props;
  return (
    <section class="form" aria-label="Variables">
      <div class="form-head">
        <h2>
          <button type="button" class="fold" aria-expanded={isOpen} onClick={onToggle}>
            Variables{" "}
            {!isOpen && fields && !props.isCode && <span class="quiet">{fields.length || "none"}</span>}
          </button>
        </h2>
        <button
          type="button"
          class="link"
          disabled={typed.extra === "" && typed.entries.every(({ text }) => text === "")}
          onClick={() => onChange({ ...NOTHING_TYPED, useSamples: typed.useSamples, picked: typed.picked })}
        >
          Clear
        </button>
      </div>
      {children}
      {isOpen && <Inputs {...props} />}
    </section>
  );
}
