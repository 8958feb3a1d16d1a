import lazy from "../../shared/lazy.cjs";
import type { Limits } from "../../shared/limits.js";
import { type Format, type KeyVisitor, ParseError, type ScalarVisitor } from "./format.js";

/** `JSON.parse` gives no line, and lets the second of two keys win in silence, so the text is checked first. */
function check(text: string, limits: Limits, onScalar?: ScalarVisitor): void {
  const { visit, printParseErrorCode } = lazy.json();
  const open: Set<string>[] = [];
  const begin = (_offset: number, _length: number, line: number): void => {
    if (open.push(new Set()) > limits.depth)
      throw new ParseError("too deep", { line: line + 1 }, { limit: "depth" });
  };
  const end = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty: (key, _offset, _length, line, column) => {
        if (open.at(-1)?.has(key))
          throw new ParseError("duplicated key", { line: line + 1, column: column + 1 });
        open.at(-1)?.add(key);
      },
      onError: (code, _offset, _length, line, column) => {
        const reason = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&");
        throw new ParseError(reason.toLowerCase(), { line: line + 1, column: column + 1 });
      },
      onLiteralValue: (value, offset, length, line, _column, pathOf) => {
        // In JSON only an escape can surprise, and a text with one is shorter than it was typed.
        if (typeof value !== "string" || value.length === length - 2) return;
        const typed = text.slice(offset + 1, offset + length - 1);
        onScalar?.({ path: pathOf().map(String), line: line + 1, style: "double", typed });
      },
    },
    { disallowComments: true },
  );
}

function parse(text: string, limits: Limits, onScalar?: ScalarVisitor): unknown {
  if (text.trim() === "") return {};
  check(text, limits, onScalar);
  return JSON.parse(text);
}

function visitKeys(text: string, _limits: Limits, visit: KeyVisitor): void {
  lazy.json().visit(text, {
    onObjectProperty: (key, _offset, _length, line, _column, pathOf) =>
      visit([...pathOf().map(String), key], line + 1),
  });
}

export const JSON_FORMAT: Format = { name: "json", parse, visitKeys };
