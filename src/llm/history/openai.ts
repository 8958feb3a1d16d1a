import type { ContentPart } from "../../shared/messages.js";
import type { Table } from "../../shared/values.js";
import { typeOfName } from "../media.js";
import type { Api } from "../native.js";
import { mediaPart, optionalTextAt, type Piece } from "./reading.js";

/** A file of either API. Its fields start with `prefix`. */
export function filePart(api: Api, block: Table, prefix: string): ContentPart | undefined {
  const field = (key: string): string | undefined => optionalTextAt(block, prefix + key) || undefined;
  if (field("file_id")) return mediaPart(api, block, `${prefix}file_id`, undefined, "upload");
  const [data, url] = [field("file_data"), field("file_url")];
  // With no type, a link would count as an image.
  const type = typeOfName(field("filename") ?? url?.replace(/[?#].*/s, "") ?? "") ?? "application/pdf";
  if (data) return mediaPart(api, block, `${prefix}file_data`, data.startsWith("data:") ? undefined : type);
  return url ? mediaPart(api, block, `${prefix}file_url`, type) : undefined;
}

/** The breakpoint also stays among the part's own fields, since the builder writes one only for some models. */
export function withBreakpoint(block: Table, part: ContentPart | undefined): Piece {
  if (!part) return { block };
  return { part: block.prompt_cache_breakpoint ? { ...part, cache: true } : part };
}
