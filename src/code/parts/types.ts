import type { RenderedData } from "../../runtime/types.js";
import type { ContentPart, Message } from "../../shared/messages.js";
import type { Provider } from "../providers/provider.js";
import type { Rows } from "../providers/rows.js";
import type { NodeSet } from "./node-set.js";

/** A node, or an instance of a `Prompt` class. */
interface Renderable {
  render(...variables: never): RenderedData;
}

/** What a body, a section or a message is made of. `null` and `false` are skipped. */
export type Part =
  | string
  | number
  | bigint
  | null
  | false
  | Section
  | Message
  | ContentPart
  | Renderable
  | (new () => Renderable)
  | RenderedData
  | Provider
  | Rows<object>
  // biome-ignore lint/suspicious/noExplicitAny: a set of any items can be printed
  | NodeSet<any>
  | readonly Part[];

/** What a renderer of your own is given. */
export interface SectionView {
  readonly name: string;
  /** Its parts, rendered, with a line break between them. */
  readonly content: string;
  /** 1 for the outermost section. */
  readonly depth: number;
}

export type SectionFormat = "xml" | "markdown" | ((section: SectionView) => string);

/** A named part of a prompt. It is immutable: each method that changes something returns a new section. */
export interface Section {
  readonly name: string;
  /** Adds parts after those that it has. */
  content(...parts: Part[]): Section;
  /** Fixes the format of this section. Those inside it keep the format of the render. */
  format(format: SectionFormat): Section;
  /** Indents what is inside this section by so many spaces, or by this white space. Default: 2. */
  indent(by?: number | string): Section;
  /** Its text. The default format is XML. */
  render(options?: { readonly format?: SectionFormat | undefined }): string;
  /** Like `render`, and awaits providers and bodies. */
  renderAsync(options?: { readonly format?: SectionFormat | undefined }): Promise<string>;
  /** The same as `render()`, except that in a template, the prompts in it get that render's variables. */
  toString(): string;
}
