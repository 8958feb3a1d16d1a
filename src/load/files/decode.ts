import { isUtf8 } from "node:buffer";
import { LoadError } from "../../shared/errors.js";
import type { Warn } from "../../shared/warnings.js";

// Some Node releases decode "windows-1252" as Latin-1, so the range where the two differ is spelt out.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UTF8_OR_STRAY =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const RESAVE = "Save it as UTF-8.";

export function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

/** A UTF-8 file that had a few legacy bytes pasted in keeps its UTF-8. Any other is legacy throughout. */
function decodeLegacy(bytes: Buffer, file: string, warn: Warn): string {
  const latin1 = bytes.toString("latin1");
  const isSequence = (run: string): boolean => run.length > 1 && isUtf8(Buffer.from(run, "latin1"));
  let balance = 0;
  let firstStray: number | undefined;
  for (const { 0: run, index } of latin1.matchAll(UTF8_OR_STRAY)) {
    balance += isSequence(run) ? run.length : -1;
    if (!isSequence(run)) firstStray ??= index;
  }
  warn("PROMPT_ENCODING", "This file is not valid UTF-8, so it is read as Windows-1252.", {
    at: { file, line: latin1.slice(0, firstStray).split(/\r\n?|\n/).length },
    remedy: RESAVE,
  });
  if (balance <= 0 && !latin1.startsWith("\xef\xbb\xbf")) return fromWindows1252(latin1);
  return latin1.replace(UTF8_OR_STRAY, (run) =>
    isSequence(run) ? Buffer.from(run, "latin1").toString() : fromWindows1252(run),
  );
}

/** The byte order of UTF-16, from its mark, or from the side that the zero bytes of ASCII characters are on. */
export function utf16Order(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (!bytes.includes(0)) return undefined;
  const lean = bytes.reduce((sum, byte, index) => (byte === 0 ? sum + (index % 2 === 1 ? 1 : -1) : sum), 0);
  if (Math.abs(lean) < bytes.length / 8) return undefined;
  return lean > 0 ? "utf-16le" : "utf-16be";
}

function decodeAny(bytes: Buffer, file: string, warn: Warn): string {
  const order = utf16Order(bytes);
  if (order === undefined)
    return isUtf8(bytes) || bytes.includes(0) ? bytes.toString() : decodeLegacy(bytes, file, warn);
  try {
    return new TextDecoder(order, { fatal: true }).decode(bytes);
  } catch {
    throw new LoadError("This file starts like UTF-16, but is damaged or cut off.", {
      at: { file },
      remedy: RESAVE,
    });
  }
}

/** A file's text however it was saved, with no byte-order mark and with LF line ends. */
export function decodeText(bytes: Buffer, file: string, warn: Warn): string {
  const text = decodeAny(bytes, file, warn);
  if (text.includes("\0")) {
    throw new LoadError("This file holds zero bytes, so it is binary, or in an encoding such as UTF-32.", {
      at: { file },
      remedy: RESAVE,
    });
  }
  return text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}
