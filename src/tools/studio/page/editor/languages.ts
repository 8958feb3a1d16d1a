import { LanguageSupport, StreamLanguage, type StringStream } from "@codemirror/language";

// These only colour. What a file means is for the server to say.

/** A token of TOML, YAML, JSON or INI. */
function settingsToken(stream: StringStream): string | null {
  const isFirst = /^[\s-]*$/.test(stream.string.slice(0, stream.pos));
  const startsWord = isFirst || /[\s[{,=]/.test(stream.string.charAt(stream.pos - 1));
  if (stream.eatSpace()) return null;
  if (startsWord && stream.match(/^#.*/)) return "comment";
  if (stream.sol() && stream.match(/^\[\[?[^\],]+\]\]?(?=\s*(?:#|$))/)) return "heading";
  if (isFirst && stream.match(/^(?:\w[\w.-]*|"[^"]*")(?=\s*(?:=|:\s|:$))/)) return "propertyName";
  if (startsWord && stream.match(/^(?:"(?:[^"\\]|\\.)*"|'[^']*')/)) return "string";
  if (startsWord && stream.match(/^(?:-?\d[\d._]*|true|false|null)(?=\s*(?:[,\]}#]|$))/)) return "number";
  if (!stream.match(/^\w+/)) stream.next();
  return null;
}

export const settings = StreamLanguage.define({
  token: settingsToken,
  languageData: { commentTokens: { line: "#" } },
});

const prose = StreamLanguage.define<{ isStart: boolean; fence?: string }>({
  startState: () => ({ isStart: true }),
  token(stream: StringStream, state: { isStart: boolean; fence?: string }): string | null {
    const { isStart, fence } = state;
    state.isStart = false;
    const line = stream.string.trimEnd();
    if (stream.sol() && (isStart ? line === "---" || line === "+++" : line === fence)) {
      state.fence = isStart ? line : undefined;
      stream.skipToEnd();
      return "comment";
    }
    if (fence) return settingsToken(stream);
    const isMarker = stream.sol() && /^\s*<\|.*\|>$/.test(line);
    stream.skipToEnd();
    return isMarker ? "heading" : null;
  },
});

/** The text between Jinja's tags. The build puts this in place of the HTML that lang-jinja would expect there. */
export function html(): LanguageSupport {
  return new LanguageSupport(prose);
}
