import { jsonOf } from "../shared/values.js";
import type { HistoryEntry, PromptInspection, ValueSource } from "./inspection.js";

const VALUE_WIDTH = 48;

function brief(value: unknown): string {
  const text = jsonOf(value) ?? String(value);
  const characters = [...text];
  return characters.length > VALUE_WIDTH ? `${characters.slice(0, VALUE_WIDTH - 1).join("")}…` : text;
}

/** Rows as aligned columns, indented. */
export function tableText(rows: readonly (readonly string[])[]): string {
  const widths = rows.reduce<number[]>(
    (most, row) => row.map((cell, index) => Math.max(cell.length, most[index] ?? 0)),
    [],
  );
  return rows
    .map((row) => `  ${row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join("  ")}`.trimEnd())
    .join("\n");
}

function placeOf({ source, section, layer }: Pick<ValueSource, "source" | "section" | "layer">): string {
  return layer === "environment" || /^(?:options\.|a validator's )/.test(source)
    ? source
    : `${source} [${section}]`;
}

function layerOf({ layer, target, variant }: HistoryEntry, name: string): string {
  if (variant !== undefined) return `variant ${variant}`;
  return target === "" || target === name ? layer : `${layer} ${target}`;
}

function keysOf({ values, error, layer }: HistoryEntry): string {
  if (error !== undefined) return `(broken: ${error.split("\n")[0]})`;
  const { variables } = values;
  return Object.keys(layer === "variables" && typeof variables === "object" ? variables : values).join(", ");
}

/** An inspection as two tables: each config value with its origin, and every table in merge order. */
export function traceText({ name, env, variant, origins, history }: PromptInspection): string {
  const values = Object.entries(origins).map(([key, origin]) => [
    key,
    brief(origin.value),
    placeOf(origin),
    origin.overrode.map((earlier) => `${brief(earlier.value)} from ${placeOf(earlier)}`).join("; "),
  ]);
  const layers = history.map((entry) => [
    entry.active ? "yes" : "no",
    layerOf(entry, name),
    placeOf(entry),
    keysOf(entry),
  ]);
  return [
    `${name} in ${env}${variant === undefined ? "" : `, variant ${variant}`}`,
    values.length > 0 ? tableText([["key", "value", "set by", "overrode"], ...values]) : "  (no config)",
    tableText([["used", "layer", "from", "sets"], ...layers]),
  ].join("\n\n");
}
