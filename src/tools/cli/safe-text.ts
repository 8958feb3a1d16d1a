/** What a terminal acts on, and what reorders or breaks a line unseen. Tabs and line feeds are fine. */
const CONTROL = /(?![\t\n])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
/** GitHub's runner takes `::name::` at the start of a line, and `##[name]` anywhere in one, for a command. */
const WORKFLOW_COMMAND = /:(?<=^[^\S\n]*:)(?=:[\w-].*::)|#(?=#\[)/gm;

function hexOf(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, "0");
}

function spelled(character: string): string {
  return character > "\xff" ? `\\u${hexOf(character, 4)}` : `\\x${hexOf(character, 2)}`;
}

/** Text that can only be read: whatever a terminal or a CI runner would act on is spelt out, as `\x1b`. */
export function safeText(text: string): string {
  const plain = text.replace(CONTROL, spelled);
  return /::|##\[/.test(plain) ? plain.replace(WORKFLOW_COMMAND, spelled) : plain;
}

/** The same for what must stay on one line, such as a file's name. */
export function safeLine(text: string): string {
  return safeText(text.replaceAll("\n", spelled));
}

/** The same for JSON, which still parses to the same value. */
export function safeJson(json: string): string {
  const escaped = (character: string): string => `\\u${hexOf(character, 4)}`;
  return json.replace(CONTROL, escaped).replace(/#(?=#\[)/g, escaped);
}
