import type { Selection } from "../protocol.js";

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function labelOf({ env, variant }: Selection): string {
  return variant ? `${env} · ${variant}` : env;
}

/** Text as it is, and anything else as JSON. */
export function plainly(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
