import type { Document } from "../load/documents.js";
import type { Catalog } from "./catalog.js";

/** How one file was read. */
export interface FileReport {
  readonly source: string;
  readonly loader: string;
  readonly as: "prompt" | "settings" | "secrets" | "data" | "schema" | "variables" | "skipped";
  /** Why it was skipped. */
  readonly reason?: string;
}

export function reportOf(document: Document, readings: Catalog["readings"]): FileReport | undefined {
  const { kind, source, loader, tier } = document;
  if (kind === "text") return { source, loader, as: "prompt" };
  if (kind === "module") return { source, loader, as: "schema" };
  if (kind === "skipped") return { source, loader, as: kind, reason: document.reason };
  const reading = kind === "settings" && readings.get(document);
  if (!reading) return undefined;
  const as = reading.as === "data" && reading.roots.length > 0 ? "settings" : reading.as;
  return { source, loader, as: tier === "secret" ? "secrets" : as };
}
