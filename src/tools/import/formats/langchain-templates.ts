import { asList, asTable } from "../../../shared/json-schema.js";
import type { Excerpt } from "../place.js";
import { fromJinja } from "../templates/jinja.js";
import { ESCAPED, fromMustache } from "../templates/mustache.js";
import { type Piece, printedBy, tag } from "../templates/pieces.js";
import { fromFString } from "../templates/placeholders.js";
import { accessor } from "../templates/values.js";
import type { Node } from "./langchain-nodes.js";

/** A Jinja expression that ends in a list, or is a comparison. */
const NO_TEXT = /\|\s*(?:list|sort)$|^(?!.* if )[^"'()]*(?:[<>]|[=!]=)/;

/** A template in the language that its node names. With `example`, its names are members of that variable. */
export function fromTemplate({ args, isPython }: Node, from: Excerpt, example: string | undefined): Piece[] {
  const format = args.get("template_format").value ?? "f-string";
  if (format === "f-string") return fromFString(from, example);
  if (format !== "mustache" && format !== "jinja2") {
    const remedy = "Use f-string, mustache or jinja2.";
    throw args.get("template_format").error(`The template format "${format}" is not known.`, remedy);
  }
  const { input_variables: inputs, partial_variables: partials } = asTable(args.value);
  const names = [...asList(inputs).map(String), ...Object.keys(asTable(partials))];
  if (format === "mustache" && ESCAPED.test(from.text))
    from[isPython ? "lose" : "note"](
      "Python's LangChain escapes HTML in a Mustache value, as in &amp;. Here it stays as it is.",
      "Add | escape if you want that. If not, nothing needs doing.",
    );
  const pieces = (format === "mustache" ? fromMustache : fromJinja)(from, { required: names });
  if (isPython && pieces.some((piece) => NO_TEXT.test(printedBy(piece) ?? "")))
    from.lose(
      "This template prints a test or a list, which is JSON here, not Python's True or ['a'].",
      "Keep that, or use {% if %} and | join.",
    );
  if (example === undefined || names.length === 0) return pieces;
  const bindings = names.map((name) => `${name} = ${example}${accessor(name)}`);
  return [tag(`with ${bindings.join(", ")}`), ...pieces, tag("endwith")];
}
