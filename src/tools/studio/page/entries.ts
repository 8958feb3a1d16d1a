import { isTable, type Table } from "../../../shared/values.js";
import type { Drafts, Field, PreviewRequest, Selection } from "../protocol.js";
import { AS_SAVED } from "./words.js";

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

export function requestOf(
  name: string,
  side: Selection,
  { entries, extra, useSamples }: Typed,
  drafts: Drafts | undefined,
): PreviewRequest {
  const values = Object.fromEntries(entries.map((entry) => [entry.name, read(entry).value]));
  const version = side.ref === undefined ? { drafts } : side.ref === AS_SAVED && { ref: undefined };
  return { name, ...side, ...version, values, extra: readExtra(extra).value ?? {}, useSamples };
}
