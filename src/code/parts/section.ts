import { runAwaiting, runNow, type Steps } from "../../runtime/steps.js";
import { checkOptions, type Rule } from "../../shared/options.js";
import { COUNT, checkValue, STRING } from "../arguments.js";
import { piecesOf } from "./compose.js";
import { activeTemplate, printIn } from "./in-template.js";
import { partsGiven, textsOf } from "./pieces.js";
import { type Composite, NO_SCOPE, PIECES, type Scope } from "./scope.js";
import type { Part, Section, SectionFormat } from "./types.js";

const DEEPEST_HEADING = 6;

export const FORMAT: Rule = [
  (value) => value === "xml" || value === "markdown" || typeof value === "function",
  '"xml", "markdown" or a function',
];
const NAME: Rule = [
  (value) => typeof value === "string" && /[\p{L}\p{N}]/u.test(value) && !/[\n\r\u2028\u2029]/.test(value),
  "one line of text with a letter or digit",
];
const INDENT: Rule = [
  (value) => (typeof value === "string" ? /^[ \t]*$/.test(value) : COUNT[0](value)),
  "a number of spaces, or white space",
];

type RenderOptions = Parameters<Section["render"]>[0];

interface Layout {
  readonly format?: SectionFormat;
  readonly indent?: string;
}

/** A name may be a heading such as "House rules", which a tag cannot hold. */
function tagOf(name: string): string {
  return name
    .split(/[^\p{L}\p{M}\p{N}_.:-]+/u)
    .filter((word) => word !== "")
    .join("_");
}

export class NamedSection implements Section, Composite {
  readonly name: string;
  readonly #parts: readonly Part[];
  readonly #layout: Layout;

  constructor(name: string, parts: readonly Part[], layout: Layout = {}) {
    checkValue("A section's name", name, NAME);
    this.name = name;
    this.#parts = parts;
    this.#layout = layout;
    Object.freeze(this);
  }

  content(...parts: Part[]): Section {
    return new NamedSection(this.name, [...this.#parts, ...partsGiven(parts)], this.#layout);
  }

  format(format: SectionFormat): Section {
    checkValue("A section's format", format, FORMAT);
    return new NamedSection(this.name, this.#parts, { ...this.#layout, format });
  }

  indent(by: number | string = 2): Section {
    checkValue("A section's indent", by, INDENT);
    const indent = typeof by === "number" ? " ".repeat(by) : by;
    return new NamedSection(this.name, this.#parts, { ...this.#layout, indent });
  }

  *#text(scope: Scope): Steps<string> {
    const { name } = this;
    const { format = scope.format, indent } = this.#layout;
    const depth = scope.sections + 1;
    const tag = tagOf(name);
    const tags = format === "xml" ? [...scope.tags, tag.toLowerCase()] : scope.tags;
    const pieces = yield* piecesOf(this.#parts, { ...scope, sections: depth, tags });
    const joined = textsOf(pieces, `The section "${name}"`).join(format === "markdown" ? "\n\n" : "\n");
    const content = indent ? joined.replace(/(?<=^|\n)(?=[^\r\n])/g, indent) : joined;

    if (format === "xml") return `<${tag}>\n${content && `${content}\n`}</${tag}>`;
    if (format === "markdown") {
      // A name may be a value too, and as a heading it is not cut down to a tag.
      const [heading] = yield* piecesOf(name, scope);
      return `${"#".repeat(Math.min(depth, DEEPEST_HEADING))} ${heading}${content && `\n\n${content}`}`;
    }
    const text = format({ name, content, depth });
    checkValue("What a section's renderer returns", text, STRING);
    return text;
  }

  *[PIECES](scope: Scope): Steps<string[]> {
    const text = yield* this.#text(scope);
    return text === "" ? [] : [text];
  }

  #alone(options: RenderOptions = {}): Steps<string> {
    checkOptions("render() of a section", options, { format: FORMAT });
    return this.#text({ ...NO_SCOPE, format: options.format ?? "xml" });
  }

  render(options?: RenderOptions): string {
    return runNow(this.#alone(options));
  }

  async renderAsync(options?: RenderOptions): Promise<string> {
    return runAwaiting(this.#alone(options));
  }

  toString(): string {
    const template = activeTemplate();
    return template ? printIn(template, this, `The section "${this.name}"`) : this.render();
  }

  toJSON(): string {
    return this.toString();
  }
}
