import { basename } from "node:path";
import { CONSTANTS } from "../../compiler/syntax/expression-parser.js";
import type { Settings } from "../../load/documents.js";
import { JSON_FORMAT } from "../../load/formats/json.js";
import { parseSettings } from "../../load/formats/parse.js";
import { YAML } from "../../load/formats/yaml.js";
import { LoadError } from "../../shared/errors.js";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { once } from "../../shared/memo.js";
import { isTable, ownValue } from "../../shared/values.js";

/** An `error` is something that was not carried over. A `note` is a difference that callers should know of. */
export interface Finding {
  readonly severity: "error" | "note";
  readonly file: string;
  readonly line: number;
  readonly message: string;
  readonly remedy: string;
}

/** A template in another language, and the line of the source that each of its lines is on. */
export interface Excerpt {
  readonly source: Source;
  readonly text: string;
  lineAt(line: number): number;
}

export type Path = readonly string[];

const IDENTIFIER = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;
const KEYWORDS = new Set([...CONSTANTS.keys(), ..."and or not in is if else loop self super".split(" ")]);

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name) && !KEYWORDS.has(name);
}

/** `wanted`, or the first of `wanted2`, `wanted3`… that is free. */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let count = 2; isTaken(name); count++) name = wanted + count;
  return name;
}

export function lineOfOffset(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

export function parseData(file: string, text: string): Settings {
  const context = { limits: DEFAULT_LIMITS, warn: (): void => {} };
  return parseSettings(
    /\.json$/i.test(file) ? JSON_FORMAT : YAML,
    { source: file, tier: "shared", text },
    context,
  );
}

/** A file to import, and what was found on the way. */
export class Source {
  readonly findings: Finding[] = [];
  /** The variables that its templates read, by the names that they had. */
  readonly variables = new Map<string, string>();
  /** The YAML or JSON in it: all of the text, or the front matter with the lines above it. */
  dataText: string;
  settings = once((): Settings => parseData(this.file, this.dataText));
  /** In a file of many prompts, the one that this is. */
  entry?: { readonly path: Path; readonly name: string };
  /** The variables that its templates take for lists, though nothing declares them. */
  readonly lists = new Set<string>();

  constructor(
    /** As the user would type it. */
    readonly file: string,
    /** The folder that was named, or else the file's own. */
    readonly root: string,
    readonly text: string,
  ) {
    this.dataText = text;
  }

  /** Whether it is a part of other templates, which set its variables. */
  get isPartial(): boolean {
    return basename(this.file).startsWith("_");
  }

  /** Whether nothing has been lost so far. */
  get isWhole(): boolean {
    return this.findings.every(({ severity }) => severity === "note");
  }

  entryAt(path: Path, name: string): Source {
    const source = new Source(this.file, this.root, this.text);
    source.settings = this.settings;
    source.entry = { path, name };
    return source;
  }

  valueAt(path: Path): unknown {
    return path.reduce((holder, key) => ownValue(Object(holder), key), this.settings().data);
  }

  lineOf(at: Path | number): number {
    if (typeof at === "number") return at;
    // An item of a list has no key of its own, so its first key stands for it.
    const value = this.valueAt(at);
    const inner = /^\d+$/.test(at.at(-1) ?? "") && isTable(value) ? Object.keys(value).slice(0, 1) : [];
    return this.settings().locate([...at, ...inner]).line ?? 1;
  }

  /** To throw when nothing of the file can be carried. */
  error(at: Path | number, message: string, remedy: string): LoadError {
    return new LoadError(message, { at: { file: this.file, line: this.lineOf(at) }, remedy });
  }

  lose(at: Path | number, message: string, remedy: string): void {
    this.add({ severity: "error", file: this.file, line: this.lineOf(at), message, remedy });
  }

  note(at: Path | number, message: string, remedy: string): void {
    this.add({ severity: "note", file: this.file, line: this.lineOf(at), message, remedy });
  }

  private add(finding: Finding): void {
    const isSame = ({ message, line }: Finding): boolean =>
      message === finding.message && (finding.severity === "note" || line === finding.line);
    if (!this.findings.some(isSame)) this.findings.push(finding);
  }

  /** The text value at `path` of its data. */
  excerpt(path: Path, text: string): Excerpt {
    return {
      source: this,
      text,
      lineAt: (line) => (text ? (this.settings().locate(path, line).line ?? 1) : this.lineOf(path)),
    };
  }

  /** Its text from `offset` on. */
  body(offset = 0, text = this.text.slice(offset)): Excerpt {
    const above = lineOfOffset(this.text, offset) - 1;
    return { source: this, text, lineAt: (line) => line + above };
  }

  /** The name that Jinja reads a variable by. One that it cannot write is renamed. */
  variable(written: string, line: number): string {
    let name = this.variables.get(written) ?? written;
    if (!isIdentifier(name)) {
      const plain = name.replace(/\P{XID_Continue}+/gu, "_");
      const wanted = [plain, `${plain}_`].find(isIdentifier) ?? `_${plain}`;
      const taken = [...this.variables.values(), ...this.text.split(/\P{XID_Continue}+/u)];
      name = freeName(wanted, (candidate) => taken.includes(candidate));
      this.lose(line, `Jinja cannot name a variable "${written}".`, `Pass it as ${name}.`);
    }
    this.variables.set(written, name);
    return name;
  }
}
