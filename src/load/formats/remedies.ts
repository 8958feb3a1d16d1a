import type { Position } from "./format.js";

/** A pattern for the line at fault, the one above it, the first, or the parser's reason, and what to type. The first that fits is given. */
type Remedy = readonly ["line" | "above" | "first" | "reason", RegExp, string];

const COMMON: readonly Remedy[] = [
  [
    "line",
    /^(?:<{7}|={7}|>{7})(?: |$)/,
    "This is a merge conflict. Keep one side, and delete the marker lines.",
  ],
  ["first", /^```/, "Delete the ``` lines around the text."],
  ["reason", /duplicated|redefine/, "Give each key once: delete one of the two, or rename it."],
  [
    "line",
    /^[^"']*[\u00a0\u2007\u202f]/,
    "This line has a no-break space (U+00A0). Type a plain space in its place.",
  ],
  [
    "line",
    /^[^"']*[\u2000-\u200d\u2060\u3000\ufeff]/,
    "This line has an invisible or wide space. Type the line again.",
  ],
  [
    "line",
    /(?:^|[=:[{,])\s*[“”„‘’]|^[^"]*"[^"]*”[\s,]*$/,
    'This line has curly quotes. Type straight ones: "text".',
  ],
];

const BACKSLASH = String.raw`Double each backslash, as in "C:\\users"`;
const SINGLE_QUOTES = String.raw`${BACKSLASH}, or use single quotes: 'C:\users'.`;

const REMEDIES: Readonly<Record<string, readonly Remedy[]>> = {
  yaml: [
    ["line", /^ *\t/, "Indent with spaces, not tabs."],
    [
      "above",
      /^[\s-]*[\w.-]+:\u00a0/,
      "The line above has a no-break space after its colon. Type a plain space.",
    ],
    ["line", /\s!!\w/, 'Delete the "!!" tag. Values are text, numbers, booleans, lists and tables.'],
    ["reason", /escape|hexadecimal/, SINGLE_QUOTES],
    ["reason", /non-printable|JSON character/, "Delete the control character in this line."],
    [
      "reason",
      /deficient|unexpected end/,
      "Close the quote or bracket that opens on this line or above it, and indent the lines in it.",
    ],
    [
      "line",
      /(?:^\s*-|:|^)\s+\{[{%#]|^[^"']*[[,]\s*\{\{/,
      'Put quotes around a value that starts with a tag: key: "{{ name }}".',
    ],
    ["line", /(?:^\s*-|:)\s+[*&!@`%]/, 'Put quotes around a value that starts with a symbol: key: "*text*".'],
    ["line", /:\s+'.*\w'\w/, `Double an apostrophe inside single quotes: 'it''s'.`],
    [
      "line",
      /:\s+(?:".*"|'.*'|\[.*\])\s*[^\s#]|:\s+[|>][-+]?\s*[^\s#+-]/,
      'Write "key: |", and the whole text indented on the lines below.',
    ],
    [
      "line",
      /^[^:]*:\s+[^\s"'[{].*:(?:\s|$)/,
      'Put quotes around a value that holds a colon: key: "Note: text".',
    ],
    ["line", /^\s*[\w.-]+(?::\S|\s*=)/, 'Write a colon and a space after the key: "key: value".'],
    [
      "above",
      /^\s*[\w.-]+(?::\S|\s*=)/,
      'In the line above, write a colon and a space after the key: "key: value".',
    ],
    ["reason", /comma/, 'Put a comma between the items, and close each bracket: ["a", "b"].'],
    [
      "reason",
      /^/,
      'Write "key: value", with the keys of one table equally indented. For text of several lines, write "key: |" and indent them all.',
    ],
  ],
  toml: [
    ["reason", /escape|unicode/, SINGLE_QUOTES],
    ["line", /^\s*(?:\/\/|;)/, 'Start a comment with "#".'],
    [
      "line",
      /^\s*\[[^=]*$/,
      'Write a header as [default.name], with quotes around a part that has spaces: [default."my name"].',
    ],
    ["line", /^\s*[\w.-]+\s*:/, 'Write "=" after the key: key = "value".'],
    ["line", /=\s*(?:True|False|TRUE|FALSE|yes|no)\s*(?:#|$)/, "Write true or false, in lower case."],
    [
      "line",
      /=\s*(?:null|None|nil)?\s*(?:#|$)/,
      'TOML has no empty value. Write key = "", or leave the key out.',
    ],
    [
      "line",
      /=\s*-?(?:\.\d+|\d+\.|\d+,\d+)\s*(?:#|$)/,
      "Write a number with digits on both sides of a point: 0.5.",
    ],
    ["line", /^[^="']*=\s*(?:[^\s"'[{]|\{[{%])/, 'Put quotes around text: model = "gpt-4o".'],
    [
      "line",
      /^[^=]*=\s*["']/,
      `Close the quotes. For text with quotes or line breaks in it, write key = '''text'''.`,
    ],
    [
      "reason",
      /^/,
      'Write key = "value" on each line, put commas between items, and close each quote and bracket above: stop = ["a", "b"].',
    ],
  ],
  json: [
    ["reason", /comment/, "JSON has no comments. Delete this one, or save the file as YAML."],
    ["reason", /escape|unicode/, `${BACKSLASH}.`],
    [
      "reason",
      /end of string|invalid character/,
      String.raw`Close the text with ", and write a line break in it as \n and a tab as \t.`,
    ],
    [
      "reason",
      /comma/,
      String.raw`Put a comma after the value before this. Inside text, write a quote as \".`,
    ],
    ["reason", /close/, "Close each { with } and each [ with ]."],
    ["reason", /end of file/, "Keep one value in the file, or put them all in a list: [{…}, {…}]."],
    [
      "reason",
      /name expected|value expected/,
      'JSON has no trailing commas. Delete one before } or ], and write each entry as "key": value.',
    ],
    [
      "reason",
      /^/,
      String.raw`Write "key": "text" in double quotes, with \" for a quote inside. Other values are numbers, true, false and null.`,
    ],
  ],
};

/** What to type for a syntax error. It quotes nothing of the file, which may hold secrets. */
export function remedyFor(format: string, reason: string, lines: readonly string[], at?: Position): string {
  const lineUp = (by: number): string => (at && lines[at.line - 1 - by]?.slice(0, 500)) ?? "";
  const facts = { reason, line: lineUp(0), above: lineUp(1), first: lines[0] ?? "" };
  const own = Object.hasOwn(REMEDIES, format) && REMEDIES[format];
  const found = own && [...COMMON, ...own].find(([fact, pattern]) => pattern.test(facts[fact]));
  return found
    ? found[2]
    : 'Write what its parser in the option "formats" accepts, or list the file in "ignore".';
}
