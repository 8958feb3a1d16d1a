import type { CompileOptions, CompileWarning, Syntax } from "../../runtime/template/contract.js";
import { EngineError } from "../../runtime/template/engine-error.js";
import { lazyPattern } from "../../runtime/template/pattern.js";
import { skipSpace, stripEnd } from "../../runtime/template/whitespace.js";
import { markersIn } from "./markers.js";
import { readString } from "./string-literal.js";

type Word = "symbol" | "string" | "int" | "float" | "operator";

export interface Token {
  readonly type: "data" | "marker" | `${"block" | "variable"}-${"start" | "end"}` | Word;
  readonly value: string;
  /** The offset in the text. */
  readonly colno: number;
}

export interface ParseOptions extends Partial<Pick<CompileOptions, "trimBlocks" | "lstripBlocks">> {
  readonly limits: { readonly depth: number };
}

export const AS_TEXT = "To keep braces as text, put them between {% raw %} and {% endraw %}.";

const OPENING = /\{([{%#])([-+]?)/g;
const RAW = /\s*(raw|verbatim)\s*(-?)%\}/y;
const BLOCK_END = /([-+]?)%\}/y;
const VARIABLE_END = /(-?)\}\}/y;
const WORDS: readonly (readonly [Word, RegExp])[] = [
  ["float", /(?<!\.)\d+(?:_\d+)*(?:(?:\.\d+(?:_\d+)*)?e[-+]?\d+(?:_\d+)*|\.\d+(?:_\d+)*)/iy],
  ["int", /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy],
  ["symbol", /[a-z_]\w*(?![\w\x80-\uffff])/iy],
  ["operator", /[=!]==?|[<>]=?|\/\/|\*\*|[-+*/%~[\](){}=.:|,]/y],
];
const ANY_NAME = lazyPattern(() => /[\p{XID_Start}_]\p{XID_Continue}*/uy);
const CLOSERS = new Map(Object.entries({ "(": ")", "[": "]", "{": "}" }));

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** Jinja2's tokens, as nunjucks' parser reads them. Comments, raw blocks and white space control end here. */
export class TokenStream {
  readonly tags = { VARIABLE_START: "{{" };
  readonly warnings: CompileWarning[] = [];
  readonly stretches: Syntax["text"][number][] = [];
  readonly markers: Syntax["markers"][number][] = [];
  private readonly tokens: Token[] = [];
  private offset = 0;
  private taken = 0;

  constructor(
    private readonly text: string,
    private readonly options: ParseOptions,
  ) {
    while (this.offset < text.length) this.readStretch();
  }

  nextToken(): Token | null {
    return this.tokens[this.taken++] ?? null;
  }

  /** The token after the one that the parser has peeked at. */
  upcoming(): Token | undefined {
    return this.tokens[this.taken];
  }

  private add(type: Token["type"], value: string, colno: number): void {
    if (type !== "data" || value !== "") this.tokens.push({ type, value, colno });
  }

  /** Reads plain text, and the tag that ends it. */
  private readStretch(): void {
    const { text } = this;
    const opening = matchAt(OPENING, text, this.offset);
    const start = opening?.index ?? text.length;
    for (const marker of markersIn(text, this.offset, start, this.warnings)) {
      this.stretches.push([this.offset, marker.start]);
      this.markers.push({ role: marker.role, start: marker.start, end: marker.end });
      this.add("data", text.slice(this.offset, marker.start), this.offset);
      this.add("block-start", "{%", marker.start);
      this.add("marker", marker.name ? `${marker.role} ${marker.name}` : marker.role, marker.start);
      this.add("block-end", "%}", marker.start);
      this.offset = marker.end;
    }
    const [whole = "", kind = "{", sign = ""] = opening ?? [];
    if (start > this.offset) this.stretches.push([this.offset, start]);
    this.readText(start, sign, kind !== "{");
    this.offset = start + whole.length;
    if (!opening) return;
    if (kind === "#") this.readComment(start);
    else if (kind === "{") this.readTag("variable", start);
    else if (!this.readRaw(start)) this.readTag("block", start);
  }

  private readText(end: number, sign: string, isBeforeBlock: boolean): void {
    let data = this.text.slice(this.offset, end);
    if (sign === "-") data = stripEnd(data);
    else if (sign === "" && isBeforeBlock && this.options.lstripBlocks) {
      const lineStart = data.lastIndexOf("\n") + 1;
      const startsLine = lineStart > 0 || this.offset === 0 || this.text[this.offset - 1] === "\n";
      if (startsLine && skipSpace(data, lineStart) === data.length) data = data.slice(0, lineStart);
    }
    this.add("data", data, this.offset);
  }

  private leaveTag(end: number, sign: string | undefined, trims = false): void {
    if (sign === "-") this.offset = skipSpace(this.text, end);
    else this.offset = trims && sign !== "+" && this.text[end] === "\n" ? end + 1 : end;
  }

  private readComment(start: number): void {
    const end = this.text.indexOf("#}", this.offset);
    if (end < 0) throw new EngineError("This comment is never closed.", `End it with #}. ${AS_TEXT}`, start);
    // A heading's {#anchor}, Svelte's {#if a} or the shell's length of a list.
    const [closed] = /^\{#\w[^{}#\n]*\}/.exec(this.text.slice(start, end)) ?? [];
    if (closed)
      this.warnings.push({
        problem: `${closed} opens a comment, which hides all up to the next #}.`,
        remedy: AS_TEXT,
        offset: start,
      });
    this.leaveTag(end + 2, end > this.offset ? this.text[end - 1] : "", this.options.trimBlocks);
  }

  private readRaw(start: number): boolean {
    const opening = matchAt(RAW, this.text, this.offset);
    if (!opening) return false;
    const [whole, tag, sign] = opening;
    this.leaveTag(this.offset + whole.length, sign);
    const endTag = new RegExp(`\\{%([-+]?)\\s*end${tag}\\s*([-+]?)%\\}`, "g");
    const closing = matchAt(endTag, this.text, this.offset);
    if (!closing) throw new EngineError(`This {% ${tag} %} is never closed.`, `Add {% end${tag} %}.`, start);
    this.readText(closing.index, closing[1] ?? "", true);
    this.leaveTag(closing.index + closing[0].length, closing[2], this.options.trimBlocks);
    return true;
  }

  private readTag(kind: "block" | "variable", start: number): void {
    const isBlock = kind === "block";
    const [opener, closer] = isBlock ? ["{%", "%}"] : ["{{", "}}"];
    const awaited: string[] = [];
    this.add(`${kind}-start`, opener, start);
    for (;;) {
      const at = skipSpace(this.text, this.offset);
      if (at >= this.text.length) {
        throw new EngineError(`This ${opener} is never closed.`, `End it with ${closer}. ${AS_TEXT}`, start);
      }
      const end = awaited.length === 0 && matchAt(isBlock ? BLOCK_END : VARIABLE_END, this.text, at);
      if (end) {
        this.add(`${kind}-end`, closer, at);
        this.leaveTag(at + end[0].length, end[1], isBlock && this.options.trimBlocks);
        return;
      }
      const { type, value } = this.readWord(at);
      this.add(type, value, at);
      if (type !== "operator") continue;
      const closing = CLOSERS.get(value);
      if (closing) awaited.push(closing);
      else if (")]}".includes(value)) {
        const expected = awaited.pop() ?? closer;
        if (expected !== value)
          throw new EngineError(`Expected "${expected}", but found "${value}".`, AS_TEXT, at);
      }
    }
  }

  private readWord(at: number): Omit<Token, "colno"> {
    const character = String.fromCodePoint(this.text.codePointAt(at) ?? 0);
    if (character === '"' || character === "'") {
      const { value, end } = readString(this.text, at);
      this.offset = end;
      return { type: "string", value };
    }
    for (const [type, pattern] of WORDS) {
      const value = matchAt(pattern, this.text, at)?.[0];
      if (value === undefined) continue;
      this.offset = at + value.length;
      return { type, value };
    }
    const name = matchAt(ANY_NAME(), this.text, at)?.[0];
    if (name !== undefined) {
      this.offset = at + name.length;
      return { type: "symbol", value: name };
    }
    const remedy = "&!".includes(character) ? 'The logical operators are "and", "or" and "not".' : AS_TEXT;
    throw new EngineError(`The character "${character}" has no meaning inside a tag.`, remedy, at);
  }
}
