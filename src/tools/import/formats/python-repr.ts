import { parseJson } from "../../../shared/parse-json.js";

const TOKEN = /'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"|(\w+)([(=])|True|False|None|\)/gs;
const ESCAPE = /\\(?:x(..)|u(....)|U(.{8})|(.))/gs;
const IN_JSON: Readonly<Record<string, string>> = { True: "true", False: "false", None: "null", ")": "}}" };
const CONTROLS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte, short, long, plain) =>
    plain ? (CONTROLS[plain] ?? plain) : String.fromCodePoint(Number.parseInt(byte ?? short ?? long, 16)),
  );
}

/**
 * Python's `dumpd` keeps a few-shot prompt only as its `repr`, such as `Name(key='value')`. This gives the data that
 * it would have written for another class, or undefined if there is more in it than classes and plain values.
 */
export function fromRepr(repr: string): unknown {
  const json = repr.replace(TOKEN, (token, single, double, name, sign) => {
    if (sign === "(") return `{"lc": 1, "id": ["${name}"], "kwargs": {`;
    if (sign === "=") return `"${name}":`;
    return IN_JSON[token] ?? JSON.stringify(unescaped(single ?? double));
  });
  return parseJson(json);
}
