import { reachedFrom } from "../../runtime/reach.js";
import type { WrittenCall } from "../../runtime/template/contract.js";
import { locate } from "../../runtime/template/place.js";
import { isTable, ownValue } from "../../shared/values.js";
import type { Call } from "../call.js";
import type { Warnings } from "../rule.js";

/** Methods, with `$` for what they are called on. Names that Python has too, or that any class might, are left out. */
const METHODS = new Map(
  Object.entries({
    toUpperCase: "$ | upper",
    toLocaleUpperCase: "$ | upper",
    toLowerCase: "$ | lower",
    toLocaleLowerCase: "$ | lower",
    trim: "$ | trim",
    trimStart: "$.lstrip()",
    trimEnd: "$.rstrip()",
    startsWith: "$.startswith(…)",
    endsWith: "$.endswith(…)",
    includes: "… in $",
    hasOwnProperty: "… in $",
    indexOf: "$.find(…) for a string, or $.index(…) for a list",
    lastIndexOf: "$.rfind(…)",
    replaceAll: "$ | replace(…)",
    slice: "$[start:end]",
    substring: "$[start:end]",
    substr: "$[start:end]",
    charAt: "$[index]",
    padStart: "$.rjust(…)",
    padEnd: "$.ljust(…)",
    repeat: "$ * count",
    concat: "$ + …",
    toFixed: '"%.2f" | format($)',
    length: "$ | length",
    size: "$ | length",
    join: "$ | join(…)",
    map: '$ | map(attribute="name")',
    forEach: "{% for item in $ %} … {% endfor %}",
    push: "$.append(…)",
    toSorted: "$ | sort",
    toReversed: "$ | reverse",
  }),
);
const FUNCTIONS = new Map(
  Object.entries({
    "JSON.stringify": "value | tojson",
    "Object.keys": "value.keys()",
    "Object.values": "value.values()",
    "Object.entries": "value.items()",
    "Array.isArray": "value is sequence",
    "Math.round": "value | round | int",
    "Math.floor": 'value | round(0, "floor") | int',
    "Math.ceil": 'value | round(0, "ceil") | int',
    "Math.abs": "value | abs",
    "Math.min": "[a, b] | min",
    "Math.max": "[a, b] | max",
    "Date.now": "today",
    String: "value | string",
    Number: "value | float",
    parseInt: "value | int",
    parseFloat: "value | float",
    encodeURIComponent: "value | urlencode",
  }),
);

function jinjaFor(
  { label, method, hasOnlyText }: WrittenCall,
  { template, given }: Call,
): string | undefined {
  const [root = "", ...keys] = label.split(".");
  const { globals } = template.environment.snapshot;
  let value = ownValue(given ?? {}, root) ?? ownValue(globals, root);
  if (FUNCTIONS.has(label)) return value === undefined ? FUNCTIONS.get(label) : undefined;
  const jinja = METHODS.get(method ?? "");
  // Python's is `separator.join(list)`.
  if (!jinja || (method === "join" && !hasOnlyText)) return undefined;
  // Getters are not run: only a render may do that.
  for (const key of keys.slice(0, -1))
    if (isTable(value)) value = Object.getOwnPropertyDescriptor(value, key)?.value;
  // The caller's own object may well have such a method. In a render, a wrong guess would be told by an error anyway.
  const isPlain = ["string", "number"].includes(typeof value) || Array.isArray(value);
  if (!isPlain && (given || value !== undefined || method === "size")) return undefined;
  return jinja.replaceAll("$", label.slice(0, label.lastIndexOf(".")));
}

/** JavaScript's methods and functions, which fail only when a render reaches them. */
export function* javascriptCall(call: Call): Warnings {
  // A render does not open includes that it may never reach.
  const templates = call.given ? [call.template] : reachedFrom(call.template).map((one) => one.template);
  for (const { compiled } of templates) {
    for (const written of compiled.syntax?.calls ?? []) {
      const jinja = jinjaFor(written, call);
      if (!jinja) continue;
      yield {
        code: "PROMPT_JAVASCRIPT",
        problem:
          written.method === "size"
            ? `A list or a text has no "size".`
            : `${written.label}() is JavaScript, which a template does not have.`,
        at: locate(compiled.source, written.offset),
        remedy: `Write ${jinja}. If your own object has this method, add {# promptconf-silence PROMPT_JAVASCRIPT #}.`,
      };
    }
  }
}
