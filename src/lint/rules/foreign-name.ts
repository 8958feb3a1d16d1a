import type { Linked } from "../../runtime/linked.js";
import type { Warnings } from "../rule.js";
import { firstUse } from "../text.js";

/** Words of other languages that Jinja takes for variables. Go's `{{ if .Vip }}` reads as `if.Vip`. */
const NAMES = new Map([
  ["undefined", '"value is defined" or "value is not defined"'],
  ["nil", "none"],
  ["forloop", "loop, as in loop.index"],
  ["if", "{% if … %} … {% endif %}"],
  ["with", "{% with item = … %} … {% endwith %}"],
  ...["else", "endif", "endfor"].map((tag) => [tag, `{% ${tag} %}`] as const),
]);

export function* foreignName({ compiled }: Linked): Warnings {
  const { outline, source, syntax } = compiled;
  for (const { name } of syntax ? outline.reads : []) {
    // By itself, `range` is a fair name for a variable.
    const isLoop = name === "range" && source.text.includes("range .");
    const jinja = isLoop ? "{% for item in … %} … {% endfor %}" : NAMES.get(name);
    if (!jinja) continue;
    const problem = `"${name}" is no keyword here, and is read as a variable.`;
    yield { code: "PROMPT_FOREIGN_NAME", problem, at: firstUse(compiled, name), remedy: `Write ${jinja}.` };
  }
}
