const COMMENT = /\bpromptconf-silence((?:[ \t,]+PROMPT_[A-Z_]+)+)/g;

/** The codes that a file's comments silence: `# promptconf-silence PROMPT_UNMATCHED`. */
export function silencedIn(text: string): string[] {
  return [...text.matchAll(COMMENT)].flatMap(([, codes = ""]) => codes.match(/\w+/g) ?? []);
}
