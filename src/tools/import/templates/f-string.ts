import { type Excerpt, lineOfOffset } from "../source.js";
import { type Piece, print, quote, text } from "./pieces.js";
import { accessor } from "./values.js";

const TOKEN = /\{\{|\}\}|\{([^{}]*)\}|[{}]|[^{}]+/g;
const FIELD = /^([^.[\]!:"'\n]+)((?:\.[^.[\]!:\s]+|\[[^\]]+\])*)((?:![rsa])?(?::.*)?)$/;

/** Python's `str.format`, which LangChain calls an f-string. With `holder`, the names are members of that variable. */
export function fromFString(from: Excerpt, holder?: string): Piece[] {
  return [...from.text.matchAll(TOKEN)].map(({ 0: token, 1: field = "", index }) => {
    if (token === "{{" || token === "}}") return text(token.charAt(0));
    if (!/^[{}]/.test(token)) return text(token);
    const line = from.lineAt(lineOfOffset(from.text, index));
    const [, name, members = "", format] = FIELD.exec(field) ?? [];
    if (name === undefined)
      throw from.source.error(
        line,
        "This brace is no placeholder, so the template is no valid f-string.",
        "Double the braces that are text. For a plain text file, use --from text.",
      );
    const keys = members.match(/(?<=\.)[^.[]+|(?<=\[)[^\]]+/g) ?? [];
    const root = holder === undefined ? from.source.variable(name, line) : holder + accessor(name);
    const code = root + keys.map(accessor).join("");
    from.source.note(
      line,
      "null prints as nothing here, a boolean as true or false, and a list or an object as compact JSON.",
      "Pass text where the model must see None, null, True or Python's brackets.",
    );
    return print(format ? `${quote(`{${format}}`)}.format(${code})` : code);
  });
}
