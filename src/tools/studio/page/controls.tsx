import type { ComponentProps, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";

/** An element's attributes, with its value in place of its events. */
type Bound<Attributes, Value> = Omit<Attributes, "value" | "onChange"> & {
  readonly value: Value;
  onChange(value: Value): void;
};

/** A value that is its own label, or a value and a label. */
export type Option = string | readonly [value: string, label: string];

/** `label` is its text. Its children follow that. */
export function Button({ label, children, ...rest }: ComponentProps<"button"> & { label?: string }): VNode {
  return (
    <button type="button" {...rest}>
      {label}
      {children}
    </button>
  );
}

type SelectProps = Bound<{ id?: string; title?: string; label?: string; options: readonly Option[] }, string>;

/** The value is always among the options, since the URL may name any, such as `production,eu`. */
export function Select({ label, options, onChange, ...rest }: SelectProps): VNode {
  const texts = new Map(options.map((one) => (typeof one === "string" ? [one, one] : one)));
  if (!texts.has(rest.value)) texts.set(rest.value, rest.value);
  const select = (
    <select {...rest} onChange={(event) => onChange(event.currentTarget.value)}>
      {[...texts].map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
  if (label === undefined) return select;
  return (
    <label for={rest.id}>
      <span>{label}</span>
      {select}
    </label>
  );
}

export function TextArea({ onChange, ...rest }: Bound<ComponentProps<"textarea">, string>): VNode {
  return <textarea spellcheck={false} {...rest} onInput={(event) => onChange(event.currentTarget.value)} />;
}

export function Checkbox({ label, value, onChange }: Bound<{ label: string }, boolean>): VNode {
  return (
    <label class="check">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

/** The line under an input. A mistake takes the place of its text. */
export function Help({ id, mistake, text }: { id: string; mistake?: string; text?: string }): VNode {
  return (
    <p id={id} class={mistake ? "help fault" : "help"}>
      {mistake ?? text}
    </p>
  );
}

export function Dot({ label }: { label: string }): VNode {
  return <span class="dot" role="img" aria-label={label} />;
}

export function ErrorFlag(): VNode {
  return (
    <span class="flag" role="img" aria-label="has an error">
      !
    </span>
  );
}

export function Copy({ text, what, label }: { text: string; what: string; label: string | VNode }): VNode {
  const [outcome, setOutcome] = useState("");
  useEffect(() => {
    const timer = setTimeout(setOutcome, 1500, "");
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = (): unknown =>
    navigator.clipboard.writeText(text).then(
      () => setOutcome("Copied"),
      () => setOutcome("Not copied"),
    );
  return (
    <Button class="copy" title={`Copy the ${what}`} onClick={copy}>
      {label}
      <span role="status">{outcome}</span>
    </Button>
  );
}
