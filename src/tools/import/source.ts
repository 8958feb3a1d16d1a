import { basename } from "node:path";
import { CONSTANTS } from "../../compiler/syntax/expression-parser.js";
import type { Settings } from "../../load/documents.js";
import { JSON_FORMAT } from "../../load/formats/json.js";
import { parseSettings } from "../../load/formats/parse.js";
import { YAML } from "../../load/formats/yaml.js";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { once } from "../../shared/memo.js";
import type { Reported } from "../review/report.js";
import { Excerpt, type Place } from "./place.js";

/** A diagnostic as `import --json` prints it. */
export interface Finding extends Required<Pick<Reported, "file" | "line" | "message" | "remedy">> {
  readonly severity: "error" | "note";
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

export function parseData(file: string, text: string): Settings {
  const format = /\.json$/i.test(file) ? JSON_FORMAT : YAML;
  const context = { limits: DEFAULT_LIMITS, warn: (): void => {} };
  return parseSettings(format, { source: file, tier: "shared", text }, context);
}

/** A prompt to import, and what was found on the way. */
export class Source {
  readonly findings: Finding[] = [];
  /** The variables that its templates read, by the names that they had. */
  readonly variables = new Map<string, string>();
  /** The variables that its templates take for lists, though nothing declares them. */
  readonly lists = new Set<string>();
  readonly content: Excerpt;
  /** The YAML or JSON in it: all of the text, or the front matter with the lines above it. */
  dataText: string;
  settings = once((): Settings => parseData(this.file, this.dataText));
  /** In a file of many prompts, the one that this is. */
  entry?: { readonly path: Path; readonly name: string };
  /** Its path in the output folder, without the extension. */
  output = "";
  /** All that are imported in this run. */
  siblings: readonly Source[] = [];
  hasFailed = false;

  constructor(
    /** As the user would type it. */
    readonly file: string,
    /** The folder that was named, or else the file's own. */
    readonly root: string,
    readonly text: string,
  ) {
    this.dataText = text;
    this.content = new Excerpt(this, text);
  }

  /** Whether it is a part of other templates, which set its variables. */
  get isPartial(): boolean {
    return basename(this.file).startsWith("_");
  }

  /** Whether nothing has been lost so far. */
  get isWhole(): boolean {
    return this.findings.every(({ severity }) => severity === "note");
  }

  /** A note is made once, and an error once for each line. */
  report(severity: Finding["severity"], line: number, message: string, remedy: string): void {
    const isSame = (other: Finding): boolean =>
      other.message === message && (severity === "note" || other.line === line);
    if (!this.findings.some(isSame)) this.findings.push({ severity, file: this.file, line, message, remedy });
  }

  /** Reports why nothing is written for it. */
  fail(message: string, remedy: string, line = 1): void {
    this.report("error", line, message, remedy);
    this.hasFailed = true;
  }
}

/** The name that Jinja reads a variable by. One that it cannot write is renamed. */
export function variableAt(place: Place, written: string): string {
  const { variables, text } = place.source;
  let name = variables.get(written) ?? written;
  if (!isIdentifier(name)) {
    const plain = name.replace(/\P{XID_Continue}+/gu, "_");
    const wanted = [plain, `${plain}_`].find(isIdentifier) ?? `_${plain}`;
    const taken = [...variables.values(), ...text.split(/\P{XID_Continue}+/u)];
    name = freeName(wanted, (candidate) => taken.includes(candidate));
    place.lose(`Jinja cannot name a variable "${written}".`, `Pass it as ${name}.`);
  }
  variables.set(written, name);
  return name;
}
