import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { sep } from "node:path";

export const CASES_EXTENSION = /(?<=.)\.cases\.ya?ml$/i;
export const REPLIES_EXTENSION = ".replies";
export const REPLIES_SIGNATURE = "# promptconf replies, format ";

const head = Buffer.allocUnsafe(4096);
/** Blank lines, comments and the mark that starts a document. */
const PREAMBLE = /^(?:\s|#.*|---(?=\s))*/;

/** The start of a file, past any preamble, as far as it is ASCII in any encoding. Undefined if it cannot be read. */
function startOf(path: string, preamble?: RegExp): string | undefined {
  const textOf = (bytes: Buffer, length?: number): string => {
    const text = bytes.toString("latin1", 0, length).replace(/^[\x80-\xff]+|\0/g, "");
    return preamble ? text.replace(preamble, "") : text;
  };
  try {
    const descriptor = openSync(path, "r");
    try {
      const length = readSync(descriptor, head);
      const text = textOf(head, length);
      return length === head.length && text.length < 4 ? textOf(readFileSync(path)) : text;
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return undefined;
  }
}

/** Whether a file holds cases. One of such a name that holds a table may be settings or a prompt, and loads as usual. */
export function isCaseFile(path: string): boolean {
  const start = CASES_EXTENSION.test(path) ? startOf(path, PREAMBLE) : undefined;
  return start !== undefined && /^(?:$|-(?:\s|$)|\[)/.test(start);
}

/** Whether a file is for `promptconf test` alone, so that saving it is no reason to reload. */
export function isTestFile(folder: string, name: string): boolean {
  const path = folder + sep + name;
  if (!name.endsWith(REPLIES_EXTENSION)) return isCaseFile(path);
  return startOf(path)?.startsWith(REPLIES_SIGNATURE) ?? false;
}
