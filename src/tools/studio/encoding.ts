import { isUtf8 } from "node:buffer";
import { diffArrays } from "diff";
import { decodeText, fromWindows1252, utf16Order } from "../../load/files/decode.js";
import { LoadError } from "../../shared/errors.js";

const LINES = /[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g;
const LINE_END = /\r\n?|\n/g;
/** Past this many, the search for unchanged lines takes too long, and all lines count as new. */
const MOST_EDITS = 2000;

/** Treats a file as a string of code units, in which lines can be found without decoding it. */
interface Codec {
  readonly mark: RegExp;
  read(bytes: Buffer): string;
  write(units: string): Buffer;
  encode(text: string): string;
}

function utf16(isBigEndian: boolean): Codec {
  const ordered = (bytes: Buffer): Buffer => (isBigEndian ? Buffer.from(bytes).swap16() : bytes);
  return {
    mark: /^\uFEFF*/,
    read: (bytes) => ordered(bytes).toString("utf16le"),
    write: (units) => ordered(Buffer.from(units, "utf16le")),
    encode: (text) => text,
  };
}

const UTF8: Codec = {
  mark: /^(?:\xef\xbb\xbf)*/,
  read: (bytes) => bytes.toString("latin1"),
  write: (units) => Buffer.from(units, "latin1"),
  encode: (text) => Buffer.from(text).toString("latin1"),
};

const UPPER_HALF = fromWindows1252(String.fromCharCode(...Array.from({ length: 128 }, (_, at) => 128 + at)));

const WINDOWS_1252: Codec = {
  ...UTF8,
  encode: (text) =>
    text.replace(/[^\0-\x7f]/gu, (one) =>
      UPPER_HALF.includes(one) ? String.fromCharCode(128 + UPPER_HALF.indexOf(one)) : "?",
    ),
};

/** A file's text as the loader reads it. */
export function textOf(bytes: Buffer, file: string): string {
  return decodeText(bytes, file, () => undefined);
}

function codecOf(bytes: Buffer, text: string): Codec {
  const order = utf16Order(bytes);
  if (order) return utf16(order === "utf-16be");
  const isLegacy = !isUtf8(bytes) && fromWindows1252(UTF8.read(bytes)).replace(LINE_END, "\n") === text;
  return isLegacy ? WINDOWS_1252 : UTF8;
}

function commonestLineEnd(units: string): string {
  const ends: string[] = units.match(LINE_END) ?? [];
  const count = (end: string): number => ends.filter((one) => one === end).length;
  return ["\n", "\r\n", "\r"].reduce((best, end) => (count(end) > count(best) ? end : best));
}

/** The file's encoding has no place for a character of the new text. */
export class EncodingError extends LoadError {}

/**
 * The bytes for a file's new text. Unchanged lines keep theirs, and the others get the file's encoding and its commonest
 * line end. `asUtf8` converts the whole file instead.
 */
export function encodeLike(old: Buffer, text: string, file: string, asUtf8 = false): Buffer {
  const oldText = textOf(old, file);
  const codec = codecOf(old, oldText);
  const units = codec.read(old);
  const lineEnd = commonestLineEnd(units);
  if (asUtf8) return Buffer.from(text.replaceAll("\n", lineEnd));

  const [mark = ""] = codec.mark.exec(units) ?? [];
  const oldLines = units.slice(mark.length).match(LINES) ?? [];
  const lines: string[] = text.match(LINES) ?? [];
  const encoded = (some: string[]): string => codec.encode(some.join("").replaceAll("\n", lineEnd));
  let at = 0;
  const spliced = diffArrays<string>(oldText.match(LINES) ?? [], lines, { maxEditLength: MOST_EDITS })?.map(
    ({ added, removed, count, value }) => {
      if (added) return encoded(value);
      at += count;
      return removed ? "" : oldLines.slice(at - count, at).join("");
    },
  );
  // Old and new lines may read differently once they meet, as a CR and an LF do.
  const bytes = [spliced?.join("") ?? "", encoded(lines)]
    .map((content) => codec.write(mark + content))
    .find((candidate) => textOf(candidate, file) === text);
  if (bytes) return bytes;
  const lost = [...text].find((one) => one !== "?" && codec.encode(one) === "?");
  throw new EncodingError(`This file's encoding cannot hold ${lost ? `"${lost}"` : "the new text"}.`, {
    at: { file, line: lost ? text.slice(0, text.indexOf(lost)).split("\n").length : undefined },
    remedy: "Save it as UTF-8, which holds every character.",
  });
}
