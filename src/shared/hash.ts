// Web Crypto is asynchronous, and node:crypto may be absent.

import { sha256 as digest } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";

/** Loading node:crypto takes milliseconds, so the first characters that a process hashes go without it. */
const WORTH_LOADING = 8192;
/** What a call costs besides its text, in characters. */
const PER_CALL = 128;

let hashed = 0;
let native: ((algorithm: string, text: string, encoding: "hex") => string) | null | undefined;

function nativeHash(): typeof native {
  try {
    return globalThis.process.getBuiltinModule("node:crypto").hash ?? null;
  } catch {
    // There may be no process, or as on Next.js' edge runtime, one whose functions throw.
    return null;
  }
}

/** SHA-256 of text in UTF-8, as 64 hex digits. */
export function sha256(text: string): string {
  if (native === undefined) {
    hashed += text.length + PER_CALL;
    // jsdom has no TextEncoder, but runs in Node.
    if (hashed > WORTH_LOADING || typeof TextEncoder === "undefined") native = nativeHash();
  }
  return native ? native("sha256", text, "hex") : bytesToHex(digest(new TextEncoder().encode(text)));
}
