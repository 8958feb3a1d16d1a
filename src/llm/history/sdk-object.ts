import {
  type ContentPart,
  type MediaPart,
  type Message,
  type Native,
  partsOf,
  type Role,
  type TextPart,
  type ToolCall,
  withCacheMark,
} from "../../shared/messages.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import { base64OfText } from "../bytes.js";
import { runsOf } from "../conversation.js";
import { typeOfBase64 } from "../media.js";
import { type Api, type Details, type Form, NATIVE_VERSION, valueAt } from "../native.js";

/** What a block turns out to be. A tool's result is a message of its own, and a block with no plain form stays as it is. */
export type Piece = ContentPart | ToolCall | Message | SdkObject;

/** A message that is not in the SDK's shape. `readEach` adds which one. */
export class ShapeError extends Error {}

function without(source: Table, paths: readonly string[]): Table {
  const kept = ([key, value]: [string, unknown]): [string, unknown][] => {
    if (paths.includes(key)) return [];
    const inner = paths.flatMap((path) => (path.startsWith(`${key}.`) ? path.slice(key.length + 1) : []));
    if (inner.length === 0 || !isTable(value) || Object.keys(value).length === 0) return [[key, value]];
    const rest = without(value, inner);
    return Object.keys(rest).length > 0 ? [[key, rest]] : [];
  };
  return Object.fromEntries(Object.entries(source).flatMap(kept));
}

/**
 * A message or a block in an SDK's shape, read by dotted paths. A converter reads what has a plain form, and takes that
 * off with `without`. The fields that are left go into the `native` of what it then makes.
 */
export class SdkObject {
  constructor(
    readonly api: Api,
    readonly data: Table,
  ) {}

  get(path: string): unknown {
    return valueAt(this.data, path);
  }

  text(path: string): string {
    const value = this.get(path);
    if (typeof value === "string") return value;
    throw new ShapeError(`"${path}" must be text, but is ${kindOf(value)}`);
  }

  optionalText(path: string): string | undefined {
    return this.get(path) == null ? undefined : this.text(path);
  }

  list(path: string): SdkObject[] {
    const value = this.get(path);
    if (Array.isArray(value) && value.every(isTable)) return value.map((one) => new SdkObject(this.api, one));
    const given = Array.isArray(value) ? "not" : kindOf(value);
    throw new ShapeError(`"${path}" must be a list of objects, but is ${given}`);
  }

  roleAmong(...roles: Role[]): Role {
    const role = roles.find((known) => known === this.data.role);
    if (role) return role;
    throw new ShapeError(`its role must be one of ${roles.join(", ")}`);
  }

  /** A string, or a list of blocks that are no results. */
  content(path: string, read: (block: SdkObject) => Piece): string | Piece[] {
    if (typeof this.get(path) === "string") return this.text(path);
    const pieces = this.list(path).map(read);
    if (pieces.some((piece) => "role" in piece))
      throw new ShapeError(`"${path}" cannot hold a tool's result`);
    return pieces;
  }

  /** A call's arguments. */
  arguments(path: string): ToolCall["arguments"] {
    const given = this.get(path);
    return isTable(given) || typeof given === "string" ? given : JSON.stringify(given ?? {});
  }

  /** `paths` has spaces between them. The tables that this empties go too. */
  without(paths: string): SdkObject {
    return new SdkObject(this.api, without(this.data, paths.split(" ")));
  }

  /** The `native` field for its fields and these details. There is none when they say nothing. */
  toNative(details: Details = {}): { native?: Native } {
    const said = Object.entries({ fields: this.data, ...details }).filter(([, value]) =>
      isTable(value) ? Object.keys(value).length > 0 : value !== undefined,
    );
    if (said.length === 0) return {};
    return { native: { api: this.api, version: NATIVE_VERSION, ...Object.fromEntries(said) } };
  }

  /** `usualType` is the type that the builder gives text by itself. */
  toText(usualType: string | undefined, at = "text"): TextPart {
    const rest = this.without(at);
    const isUsual =
      at === "text" && rest.data.type === usualType && Object.keys(rest.data).every((key) => key === "type");
    return { type: "text", text: this.text(at), ...(!isUsual && rest.toNative({ at })) };
  }

  /** The media at a path. Unless `given` says otherwise, that is a URL or else base64. */
  toMedia(at: string, type?: string, given?: Form): MediaPart {
    const value = this.text(at);
    const form = given ?? (/^[a-z][\w+.-]{0,30}:/i.test(value) ? undefined : "base64");
    // The AI SDK allows "image" and "image/*".
    const mimeType = form === "upload" || /^[^*]+\/[^*]+$/.test(type ?? "") ? type : undefined;
    const native = this.without(at).toNative({ at, form });
    if (form !== "base64" && form !== "text")
      return { type: "media", url: value, ...(mimeType && { mimeType }), ...native };
    const data = form === "text" ? base64OfText(value) : value;
    return { type: "media", url: `data:${mimeType ?? typeOfBase64(data)};base64,${data}`, ...native };
  }

  /** One message, of pieces that are no results. Their order is kept where it is not the usual one. */
  toMessage(role: Role, said: string | readonly Piece[], details?: Details): Message {
    if (typeof said === "string") return { role, content: said, ...this.toNative(details) };
    const content = said.filter((piece) => "type" in piece);
    const toolCalls = said.filter((piece) => "id" in piece);
    const slots = said.map((piece) => ("data" in piece ? piece.data : "id" in piece ? "call" : "part"));
    const isUsual = slots.every((slot, index) => slot === (index < content.length ? "part" : "call"));
    if (toolCalls.length > 0 && role !== "assistant")
      throw new ShapeError("it has a tool call, but is not the model's");
    return {
      role,
      content: content.length > 0 ? content : "",
      ...(toolCalls.length > 0 && { toolCalls }),
      ...this.toNative({ blocks: isUsual ? undefined : slots, ...details }),
    };
  }

  /** A message for each result, and one for what stands between them. The first gets the fields. */
  toMessages(role: Role, pieces: readonly Piece[]): Message[] {
    const runs = runsOf(pieces, (earlier, later) => !("role" in earlier || "role" in later));
    if (runs.length === 0) return [this.toMessage(role, "")];
    return runs.map((run, index) => {
      const [first, joins] = [run[0], index > 0 || undefined];
      const fields = joins ? undefined : this.data;
      if (!("role" in first)) return this.toMessage(role, run, { joins, fields });
      return { ...first, ...this.toNative({ fields: undefined, ...first.native, joins, outer: fields }) };
    });
  }

  /** Reads a block that may have one of Anthropic's cache marks at `path`. The mark goes on a part or a message. */
  readMarked(path: string, read: (block: SdkObject) => Piece): Piece {
    const ttl = this.get(`${path}.ttl`);
    const isKnown = ttl === undefined || ttl === "5m" || ttl === "1h";
    if (!isKnown || this.get(`${path}.type`) !== "ephemeral") return read(this);
    const piece = read(this.without(`${path}.type ${path}.ttl`));
    if ("type" in piece) return withCacheMark([piece], ttl)[0] as ContentPart;
    return "role" in piece ? { ...piece, content: withCacheMark(partsOf(piece), ttl) } : read(this);
  }
}
