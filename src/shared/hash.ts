import { hash } from "node:crypto";

/** SHA-256 of text in UTF-8, as 64 hex digits. */
export function sha256(text: string): string {
  return hash("sha256", text, "hex");
}
