import { AS_TEXT } from "./tokenizer.js";

const LONGEST_TAG = 300;
const IF = "{% if $1 %} … {% else %} … {% endif %}";
const FOR = "{% for item in $1 %} … {% endfor %}";

/** Tags of other languages, each with the Jinja for it. `$1` is what the pattern has captured. */
const FOREIGN_TAGS: readonly (readonly [RegExp, string])[] = [
  // Handlebars, Mustache, Dotprompt and Semantic Kernel
  [/^\{\{(?:\{|& ?) ?([\w.]+) ?\}\}/, "{{ $1 }}, which escapes nothing"],
  [/^\{\{ ?#?(?:role|message role=) ?["'](?:model|assistant)/, "<|assistant|> on a line of its own"],
  [/^\{[{%] ?#?(?:role|(?:chat|message) role=) ?["'](\w+)/, "<|$1|> on a line of its own"],
  [/^\{\{ ?#(system|user|assistant)\b/, "<|$1|> on a line of its own"],
  [/^\{\{ ?media url=([\w.]+)/, "{% media $1 %}"],
  [/^\{\{ ?json ([\w.]+)/, "{{ $1 | tojson }}"],
  [/^\{[{%] ?(?:#?unless |\^ ?)([\w.]+)/, "{% if not $1 %} … {% endif %}"],
  [/^\{\{ ?(?:#each|range(?: [$\w, ]+:=)?) \.?([\w.]+)/, FOR],
  [/^\{\{ ?#?with \.?([\w.]+)/, "{% with item = $1 %} … {% endwith %}"],
  [/^\{\{ ?#?if \W?([\w.]+)/, IF],
  [
    /^\{\{ ?# ?([\w.]+) ?\}\}/,
    "{% if $1 %} … {% endif %}, or for a list {% for item in $1 %} … {% endfor %}",
  ],
  [/^\{\{ ?\/(?:if|unless)\b/, "{% endif %}"],
  [/^\{\{ ?\/each\b/, "{% endfor %}"],
  [/^\{(?:\{ ?(?:>|template )|% ?render ) ?["']?([\w./-]+)/, '{% include "$1" %}'],
  [/^\{(?:\{(?:!(?:--| )|!\w+ | ?\/\*)|% ?comment\b)/, "a comment as {# … #}"],
  [/^\{\{ ?@(?:index|first|last)\b/, "loop.index0, loop.first or loop.last"],
  // Go, and a statement in the wrong brackets
  [/^\{\{ ?(?:\$\.?|\.)([a-z_][\w.]*)/i, "{{ $1 }}"],
  [/^\{\{ ?((?:for|set|include|elif) [^}]*?) ?\}\}/, "{% $1 %}"],
  // JSON in a format string of Python or LangChain
  [/^\{\{ ?(?:"[^"]*" ?:|\}\})/, "JSON with single braces, which need no escape"],
  // Liquid and Django
  [/^\{% ?assign ([^%]*?) ?%\}/, "{% set $1 %}"],
  [/^\{% ?capture (\w+)/, "{% set $1 %} … {% endset %}"],
  [/^\{% ?elsif ([^%]*?) ?%\}/, "{% elif $1 %}"],
  [/^\{% ?(?:case|switch) ([\w.]+)/, "{% if $1 == … %} … {% elif $1 == … %} … {% endif %}"],
  [/^\{% ?empty\b/, "{% else %}"],
  [/\| ?(\w+) ?: ?([^|}%]*?) ?(?:\||[%}]\})/, "a filter's arguments in brackets: | $1($2)"],
  [/\| ?(?:upcase|uppercase|toUpperCase)\b/, "| upper"],
  [/\| ?(?:downcase|lowercase|toLowerCase)\b/, "| lower"],
  [/([\w.]+) contains ("[^"]*"|'[^']*'|[\w.]+)/, "$2 in $1"],
];

/** JavaScript's operators. They are looked for outside strings. */
const OPERATORS: typeof FOREIGN_TAGS = [
  [/([\w.]+)\.(?:filter|find|some|every)\([^=]*=>/, '$1 | selectattr("name"), or a for loop with an if'],
  [/([\w.]+)\.\w+\([^=]*=>/, '$1 | map(attribute="name"), or {% for item in $1 %} … {% endfor %}'],
  [/([\w.]*) ?\?\?/, "$1 | default(…)"],
  [/([\w.]+)\?\.(\w+)/, "$1.$2 if $1"],
  [/\?.*:/, "a if condition else b"],
  [/&&|\|\||!(?!=)/, '"and", "or" and "not" for &&, || and !'],
  [/[“”‘’]/, "straight quotes for the curly ones"],
  [/\\_/, "_ with no backslash before it"],
  [/`/, 'strings in quotes, joined with ~: "Hi " ~ name'],
  [/^\{% ?for \(?(?:(?:const|let|var) )?(\w+) of ([\w.]+)/, "{% for $1 in $2 %}"],
  [/^\{% ?(?:const|let|var) ([^%]*?) ?%\}/, "{% set $1 %}"],
  [/\bnew Date\b/, "today for the date, or pass the value from your code"],
  [/\btypeof ([\w.]+)/, "$1 is string, $1 is number or $1 is defined"],
];

function jinjaFor(table: typeof FOREIGN_TAGS, tag: string): string | undefined {
  for (const [pattern, jinja] of table) {
    const match = pattern.exec(tag);
    if (match) return jinja.replace(/\$(\d)/g, (_, group) => match[group] ?? "");
  }
  return undefined;
}

/** What to type, if the tag that failed at `offset` is another language's. Being no Jinja, it has no tokens to ask. */
export function foreignRemedy(text: string, offset: number): string | undefined {
  if (/^<{7} /m.test(text) && /^>{7} /m.test(text))
    return "This file has conflict markers. Keep one side of each conflict, and remove the marker lines.";
  let start = Math.max(text.lastIndexOf("{{", offset), text.lastIndexOf("{%", offset));
  if (start < 0) return undefined;
  if (text[start - 1] === "{") start--;
  const [written = ""] = /^.*?(?:[%}]\}|$)/s.exec(text.slice(start, start + LONGEST_TAG)) ?? [];
  if (start + written.length <= offset) return undefined;
  const tag = written.replace(/(?<=^\{[{%])[-~]|[-~](?=[%}]\}$)/g, "").replace(/\s+/g, " ");
  const jinja = jinjaFor(FOREIGN_TAGS, tag) ?? jinjaFor(OPERATORS, tag.replace(/"[^"]*"|'[^']*'/g, '""'));
  return jinja && `Templates are Jinja: write ${jinja}. ${AS_TEXT}`;
}
