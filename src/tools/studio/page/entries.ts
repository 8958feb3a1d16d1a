import { canonicalJson, isTable, type Table } from "../../../shared/values.js";
import type { Field, FormValues, ShownCase } from "../protocol.js";

/** What has been typed for one variable. */
export interface Entry {
  readonly name: string;
  readonly text: string;
  readonly format: Field["format"];
}

/** What has been typed for one prompt. */
export interface Typed {
  readonly entries: readonly Entry[];
  readonly extra: string;
  readonly useSamples: boolean;
  /** The case that it was filled from, as that was then. */
  readonly picked?: ShownCase;
}

export const NOTHING_TYPED: Typed = { entries: [], extra: "", useSamples: true };

/** An empty or wrong entry has no value. */
export function read({ text, format }: Omit<Entry, "name">): { value?: unknown; mistake?: string } {
  if (format === "text") return { value: text === "" ? undefined : text };
  try {
    return { value: text.trim() === "" ? undefined : JSON.parse(text) };
  } catch (error) {
    return { mistake: `Left out until it is valid JSON. ${(error as Error).message}` };
  }
}

export function readExtra(text: string): { value?: Table; mistake?: string } {
  const { value, mistake } = read({ text, format: "json" });
  if (value === undefined || isTable(value)) return { value, mistake };
  return { mistake: 'Left out until it is an object, such as { "user": "Ada" }.' };
}

export function formOf({ entries, extra, useSamples, picked }: Typed): FormValues {
  const given = entries.map((entry) => [entry.name, read(entry).value] as const);
  // A case passes all its variables, whether or not the template reads them.
  const ofCase = given.filter(([name]) => Object.hasOwn(picked?.variables ?? {}, name));
  return {
    values: Object.fromEntries(given),
    extra: { ...readExtra(extra).value, ...Object.fromEntries(ofCase) },
    useSamples,
  };
}

/** A case as a form. It has no samples, so that it fails here where it would in a test. */
export function typedOf(picked: ShownCase): Typed {
  const entries = Object.entries(picked.variables).map(
    ([name, value]): Entry =>
      typeof value === "string" && value !== ""
        ? { name, text: value, format: "text" }
        : { name, text: JSON.stringify(value, null, 2), format: "json" },
  );
  return { entries, extra: "", useSamples: false, picked };
}

/** Whether the form differs from the case that it was filled from. */
export function isEdited(typed: Typed): boolean {
  const { values, extra } = formOf(typed);
  return canonicalJson({ ...values, ...extra }) !== canonicalJson(typed.picked?.variables);
}
