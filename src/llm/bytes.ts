// Edge runtimes have no Buffer, so bytes are held as `atob` gives them: one character each.
// jsdom has no TextEncoder or TextDecoder, so the URI functions do the UTF-8.

/** The bytes that the data of a URL stands for. */
export function percentDecoded(text: string): string {
  const utf8 = (run: string): string => encodeURIComponent(run.replace(/[\ud800-\udfff]/gu, "\ufffd"));
  const byte = (_escape: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return text.replace(/[\x80-\uffff]+/g, utf8).replace(/%([\da-f]{2})/gi, byte);
}

/** The text in base64 data, of either alphabet. Undefined when that is not UTF-8. */
export function textOfBase64(data: string): string | undefined {
  try {
    const binary = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    return decodeURIComponent(
      binary.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`),
    );
  } catch {
    return undefined;
  }
}

export function base64OfText(text: string): string {
  return btoa(percentDecoded(text.replaceAll("%", "%25")));
}

export function base64OfBytes(bytes: Uint8Array): string {
  const step = 8192;
  let binary = "";
  for (let at = 0; at < bytes.length; at += step)
    binary += String.fromCharCode(...bytes.subarray(at, at + step));
  return btoa(binary);
}
