import type { ComponentChildren, VNode } from "preact";
import type { Field } from "../protocol.js";
import { Button, Checkbox, Help, TextArea } from "./controls.js";
import { FieldInput } from "./field.js";
import { type Form, parseExtra } from "./form-state.js";

interface Props {
  readonly form: Form;
  /** Undefined while they are not known. */
  readonly fields: readonly Field[] | undefined;
  readonly isCode: boolean;
  readonly isOpen: boolean;
  onToggle(): void;
  readonly children: ComponentChildren;
}

function fieldOfCase(name: string): Field {
  return { name, isRequired: false, format: "text", sample: "", description: "Only the case names it." };
}

function Inputs({ form, fields: known, isCode }: Props): VNode {
  const { extra, useSamples, picked } = form.state;
  const unread = Object.keys(picked?.variables ?? {}).filter(
    (name) => !known?.some((one) => one.name === name),
  );
  const fields = known && [...known, ...unread.map(fieldOfCase)];
  const { mistake } = parseExtra(extra);
  const whyNone = isCode
    ? "Code makes this prompt, and has no input schema to tell its variables."
    : "This prompt takes none.";
  return (
    <>
      {fields?.length === 0 && <p class="quiet">{whyNone}</p>}
      {fields?.map((field) => (
        <FieldInput key={field.name} field={field} form={form} />
      ))}
      {fields?.some(({ isRequired }) => isRequired) && (
        <Checkbox
          label="Use samples for empty fields"
          value={useSamples}
          onChange={(useSamples) => form.change({ useSamples })}
        />
      )}
      <details open={isCode && fields?.length === 0}>
        <summary>Other variables{extra.trim() !== "" && " (set)"}</summary>
        <TextArea
          class="json"
          aria-label="Other variables, as a JSON object"
          aria-describedby="extra-help"
          aria-invalid={mistake !== undefined}
          placeholder='{ "user": "Ada" }'
          value={extra}
          onChange={(extra) => form.change({ extra })}
        />
        <Help id="extra-help" mistake={mistake} text="For those that only a hook or code reads." />
      </details>
    </>
  );
}

export function VariablesForm(props: Props): VNode {
  const { form, fields, isCode, isOpen, onToggle, children } = props;
  const isEmpty = form.state.extra === "" && form.state.entries.every(({ text }) => text === "");
  const clear = (): void => form.change({ entries: [], extra: "" });
  return (
    <section class="form" aria-label="Variables">
      <div class="form-head">
        <h2>
          <Button class="fold" aria-expanded={isOpen} onClick={onToggle}>
            Variables {!isOpen && fields && !isCode && <span class="quiet">{fields.length || "none"}</span>}
          </Button>
        </h2>
        <Button class="link" label="Clear" disabled={isEmpty} onClick={clear} />
      </div>
      {children}
      {isOpen && <Inputs {...props} />}
    </section>
  );
}
