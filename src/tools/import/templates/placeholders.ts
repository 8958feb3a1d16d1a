import type { Excerpt } from "../place.js";
import { variableAt } from "../source.js";
import { type Piece, print, quote, scan, text } from "./pieces.js";
import { accessor } from "./values.js";

const F_STRING_TOKEN = /\{\{|\}\}|\{([^{}]*)\}|[{}]/g;
const F_STRING_FIELD = /^([^.[\]!:"'\n]+)((?:\.[^.[\]!:\s]+|\[[^\]]+\])*)((?:![rsa])?(?::.*)?)$/;

/** A template that is only text and placeholders. The first group of `placeholder` is the name. */
export function fromPlaceholders(from: Excerpt, placeholder = /\{\{\s*([\p{L}\p{N}_-]+)\s*\}\}/gu): Piece[] {
  return scan(from, placeholder, ([, name = ""], place) => print(variableAt(place, name)));
}

/** Python's `str.format`, which LangChain calls an f-string. With `holder`, the names are members of that variable. */
export function fromFString(from: Excerpt, holder?: string): Piece[] {
  return scan(from, F_STRING_TOKEN, ([token, field = ""], place) => {
    if (token === "{{" || token === "}}") return text(token.charAt(0));
    const [, name, members = "", format] = F_STRING_FIELD.exec(field) ?? [];
    if (name === undefined)
      throw place.error(
        "This brace is no placeholder, so the template is no valid f-string.",
        "Double the braces that are text. For a plain text file, use --from text.",
      );
    const keys = members.match(/(?<=\.)[^.[]+|(?<=\[)[^\]]+/g) ?? [];
    const root = holder === undefined ? variableAt(place, name) : holder + accessor(name);
    const code = root + keys.map(accessor).join("");
    place.note(
      "null prints as nothing here, a boolean as true or false, and a list or an object as compact JSON.",
      "Pass text where the model must see None, null, True or Python's brackets.",
    );
    return print(format ? `${quote(`{${format}}`)}.format(${code})` : code);
  });
}
