import { useEffect } from "preact/hooks";
import { canonicalJson, isTable, type Table } from "../../../shared/values.js";
import type { CaseList, Field, FormValues, ShownCase } from "../protocol.js";
import { currentPlace, go } from "./place.js";
import { useStored } from "./storage.js";

/** What has been typed for one variable. */
export interface Entry {
  readonly name: string;
  readonly text: string;
  readonly format: Field["format"];
}

/** What has been typed for one prompt. */
export interface FormState {
  readonly entries: readonly Entry[];
  readonly extra: string;
  readonly useSamples: boolean;
  /** The case that it was filled from, as that was then. */
  readonly picked?: ShownCase;
}

/** An empty or wrong entry has no value. */
export function parseEntry({ text, format }: Omit<Entry, "name">): { value?: unknown; mistake?: string } {
  if (format === "text") return { value: text === "" ? undefined : text };
  try {
    return { value: text.trim() === "" ? undefined : JSON.parse(text) };
  } catch (error) {
    return { mistake: `Left out until it is valid JSON. ${(error as Error).message}` };
  }
}

export function parseExtra(text: string): { value?: Table; mistake?: string } {
  const { value, mistake } = parseEntry({ text, format: "json" });
  if (value === undefined || isTable(value)) return { value, mistake };
  return { mistake: 'Left out until it is an object, such as { "user": "Ada" }.' };
}

export function valuesOf({ entries, extra, useSamples, picked }: FormState): FormValues {
  const given = entries.map((entry) => [entry.name, parseEntry(entry).value] as const);
  // A case passes all its variables, whether or not the template reads them.
  const ofCase = given.filter(([name]) => Object.hasOwn(picked?.variables ?? {}, name));
  return {
    values: Object.fromEntries(given),
    extra: { ...parseExtra(extra).value, ...Object.fromEntries(ofCase) },
    useSamples,
  };
}

/** A case has no samples, so that it fails here where it would in a test. */
function filledFrom(picked: ShownCase): FormState {
  const entries = Object.entries(picked.variables).map(
    ([name, value]): Entry =>
      typeof value === "string" && value !== ""
        ? { name, text: value, format: "text" }
        : { name, text: JSON.stringify(value, null, 2), format: "json" },
  );
  return { entries, extra: "", useSamples: false, picked };
}

/** Whether the form differs from the case that it was filled from. */
export function isEdited(state: FormState): boolean {
  const { values, extra } = valuesOf(state);
  return canonicalJson({ ...values, ...extra }) !== canonicalJson(state.picked?.variables);
}

export interface Form {
  readonly state: FormState;
  change(changes: Partial<FormState>): void;
  /** Picking the open case again drops its edits. Undefined goes back to the form that has no case. */
  pick(picked: ShownCase | undefined): void;
  onSavedAs(saved: ShownCase): void;
}

/** A prompt's variables: its own form, or that of a case. */
export function useForm(key: string, list: CaseList | undefined): Form {
  const [own, setOwn] = useStored<FormState>("sessionStorage", key, {
    entries: [],
    extra: "",
    useSamples: true,
  });
  // The name of the picked case, and what has been typed over each case, so that picking another loses nothing.
  const [{ current, edited = [] }, setCases] = useStored<{ current?: string; edited?: FormState[] }>(
    "sessionStorage",
    `cases/${key}`,
    {},
  );
  const editsOf = (name?: string): FormState | undefined =>
    edited.find(({ picked }) => picked?.name === name);
  const state = editsOf(current) ?? own;
  const show = (next: FormState, dropped?: FormState): void => {
    const name = next.picked?.name;
    if (name === undefined) setOwn(next);
    const others = edited.filter((one) => one !== dropped && one.picked?.name !== name && isEdited(one));
    setCases({ current: name, edited: name === undefined ? others : [...others, next] });
  };

  const { picked } = state;
  const latest = list?.cases.find(({ name }) => name === picked?.name);
  // The form follows its case's file, unless that would undo what was typed here.
  useEffect(() => {
    if (!latest || !picked || latest.revision === picked.revision) return;
    if (canonicalJson(latest.variables) === canonicalJson(picked.variables))
      show({ ...state, picked: latest });
    else if (!isEdited(state)) show(filledFrom(latest));
  }, [latest?.revision]);

  const pick: Form["pick"] = (next) => {
    show(next ? (next.name !== current && editsOf(next.name)) || filledFrom(next) : own);
    // The environment and variant that the last case named go with it.
    const place = currentPlace.value;
    const chosen = (key: "env" | "variant"): string | undefined =>
      next?.[key] ?? (place[key] === picked?.[key] ? undefined : place[key]);
    go({ env: chosen("env"), variant: chosen("variant") });
  };
  const change: Form["change"] = (changes) => show({ ...state, ...changes });
  return { state, change, pick, onSavedAs: (saved) => show(filledFrom(saved), state) };
}
