import type { MediaPart } from "../shared/messages.js";
import { ownValue, type Table } from "../shared/values.js";
import { percentDecoded, textOfBase64 } from "./bytes.js";
import { SendError } from "./send-error.js";

/** A media part, by where its bytes are. Nothing is fetched to tell. */
export type Media =
  | { readonly at: "inline"; readonly mimeType: string; readonly base64: string }
  | { readonly at: "url"; readonly mimeType: string | undefined; readonly url: string }
  | { readonly at: "upload"; readonly mimeType: string | undefined; readonly id: string };

const MIME_TYPES: Table = {
  png: "image/png",
  jpg: "image/jpeg",
  jpeg: "image/jpeg",
  gif: "image/gif",
  webp: "image/webp",
  heic: "image/heic",
  pdf: "application/pdf",
  json: "application/json",
  txt: "text/plain",
  md: "text/markdown",
  csv: "text/csv",
  html: "text/html",
  tsv: "text/tab-separated-values",
  xml: "text/xml",
  rtf: "application/rtf",
  doc: "application/msword",
  xls: "application/vnd.ms-excel",
  ppt: "application/vnd.ms-powerpoint",
  docx: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  pptx: "application/vnd.openxmlformats-officedocument.presentationml.presentation",
  odt: "application/vnd.oasis.opendocument.text",
  m4a: "audio/mp4",
  aac: "audio/aac",
  mp3: "audio/mpeg",
  wav: "audio/wav",
  ogg: "audio/ogg",
  flac: "audio/flac",
  mp4: "video/mp4",
  mov: "video/quicktime",
  webm: "video/webm",
};

/** How the base64 of each format starts. WebP, WAV and AVI all start with RIFF, and differ from the ninth byte. */
const SIGNATURES = {
  png: /^iVBOR/,
  jpg: /^\/9j\//,
  gif: /^R0lG/,
  pdf: /^JVBER/,
  webp: /^UklGR.{7}RUJQ/,
  wav: /^UklGR.{7}QVZF/,
};

export function typeOfName(name: string): string | undefined {
  return ownValue(MIME_TYPES, /\.(\w+)$/.exec(name)?.[1]?.toLowerCase() ?? "") as string | undefined;
}

export function typeOfBase64(data: string): string {
  const [extension] = Object.entries(SIGNATURES).find(([, start]) => start.test(data)) ?? [];
  return typeOfName(`.${extension}`) ?? "application/octet-stream";
}

function essence(mimeType: string | undefined): string | undefined {
  const type = mimeType?.split(";")[0]?.trim().toLowerCase();
  return type === "image/jpg" ? "image/jpeg" : type || undefined;
}

/** The jsdom of Jest 29 has no `URL.canParse`. */
function canParse(url: string): boolean {
  try {
    return Boolean(new URL(url));
  } catch {
    return false;
  }
}

export function readMedia({ url, mimeType: given }: MediaPart): Media {
  const stated = essence(given);
  const [head, header] = /^data:([^,]*),/i.exec(url) ?? [];
  if (head !== undefined && header !== undefined) {
    const data = url.slice(head.length);
    const mimeType = stated ?? essence(header) ?? "text/plain";
    if (!/;base64$/i.test(header)) return { at: "inline", mimeType, base64: btoa(percentDecoded(data)) };
    return { at: "inline", mimeType, base64: data.includes("%") ? percentDecoded(data) : data };
  }
  if (/^file[-_][\w-]+$/.test(url)) return { at: "upload", mimeType: stated, id: url };
  if (!/^(?!file:)[a-z][\w+.-]+:\/\//i.test(url) || !canParse(url)) {
    throw new SendError(
      "a media part has no URL that a provider could read",
      "Give an https: URL or the id of an upload. Read a local file into a data: URL.",
    );
  }
  return { at: "url", mimeType: stated ?? typeOfName(new URL(url).pathname), url };
}

/** What a text file in a data: URL says. Undefined for other media, and for another encoding than UTF-8. */
export function textOfMedia(media: Media): string | undefined {
  const isText = media.at === "inline" && /^text\/|^application\/json$/.test(media.mimeType);
  return isText ? textOfBase64(media.base64) : undefined;
}

/** A link of unknown type counts as an image. If it is none, the provider says so. */
export function isImage({ at, mimeType }: Media): boolean {
  return mimeType === undefined ? at === "url" : mimeType.startsWith("image/");
}

export function dataUrl({ mimeType, base64 }: Extract<Media, { at: "inline" }>): string {
  return `data:${mimeType};base64,${base64}`;
}

/** OpenAI wants a name for an inline file, and reads the format from it. */
export function fileName(mimeType: string): string {
  const extension = Object.keys(MIME_TYPES).find((known) => MIME_TYPES[known] === mimeType);
  return extension ? `file.${extension}` : "file";
}

export function unsupportedMedia({ at, mimeType }: Media, supported: string): SendError {
  const place = { inline: "in a data: URL", url: "by URL", upload: "by upload id" }[at];
  return new SendError(`this API takes no ${mimeType ?? "media of unknown type"} ${place}`, supported);
}
