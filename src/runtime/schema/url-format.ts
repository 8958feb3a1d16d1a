// The checker's own pattern for `format: url` takes exponential time on a near miss. This accepts the same texts.

const PARTS = [
  "^(?:https?|ftp)://",
  // A host may hold an unusual space. Without the look-aheads, each @ would start a new scan to the end.
  "(?:(?=\\S*$)\\S+@|\\S+@(?=[^\\s@]*\\s))?",
  // A public IPv4 address,
  "(?:(?!(?:10|127|169\\.254|192\\.168|172\\.(?:1[6-9]|2\\d|3[01]))\\.)",
  "(?:[1-9]\\d?|1\\d\\d|2[01]\\d|22[0-3])(?:\\.(?:1?\\d{1,2}|2[0-4]\\d|25[0-5])){2}\\.(?:[1-9]\\d?|1\\d\\d|2[0-4]\\d|25[0-4])",
  // or a name.
  "|[a-z\\u00a1-\\uffff\\d]+(?:[-.][a-z\\u00a1-\\uffff\\d]+)*\\.[a-z\\u00a1-\\uffff]{2,})",
  "(?::\\d{2,5})?(?:/\\S*)?$",
];

let pattern: RegExp | undefined;

export function isUrl(text: string): boolean {
  pattern ??= new RegExp(PARTS.join(""), "iu");
  return pattern.test(text);
}
