import { typeOfName } from "../media.js";
import type { Piece, SdkObject } from "./sdk-object.js";

/** A file of either API. Its fields start with `prefix`. */
export function fileOf(block: SdkObject, prefix: string): Piece {
  const field = (key: string): string | undefined => block.optionalText(prefix + key) || undefined;
  if (field("file_id")) return block.toMedia(`${prefix}file_id`, undefined, "upload");
  const [data, url] = [field("file_data"), field("file_url")];
  // With no type, a link would count as an image.
  const type = typeOfName(field("filename") ?? url?.replace(/[?#].*/s, "") ?? "") ?? "application/pdf";
  if (data) return block.toMedia(`${prefix}file_data`, data.startsWith("data:") ? undefined : type);
  return url ? block.toMedia(`${prefix}file_url`, type) : block;
}

/** The breakpoint also stays among the part's own fields, since the builder writes one only for some models. */
export function withBreakpoint(block: SdkObject, piece: Piece): Piece {
  return "type" in piece && block.data.prompt_cache_breakpoint ? { ...piece, cache: true } : piece;
}
