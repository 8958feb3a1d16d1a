// The weights are tokens of o200k_base, fitted to err high. scripts/tokens.ts measures the error.

/** The last code unit of a range outside ASCII, and the tokens for each character in it. */
const SCRIPTS: readonly (readonly [last: number, tokens: number])[] = [
  [0x036f, 0.4], // Accented Latin
  [0x03ff, 0.47], // Greek
  [0x052f, 0.4], // Cyrillic
  [0x06ff, 0.46], // Armenian, Hebrew, Arabic
  [0x08ff, 2],
  [0x0e7f, 0.5], // Indic scripts, Thai
  [0x109f, 2],
  [0x10ff, 0.45], // Georgian
  [0x177f, 2.2],
  [0x17ff, 0.75], // Khmer
  [0x1dff, 2.2],
  [0x1eff, 0.2], // Vietnamese
  [0x206f, 1], // Dashes and quotes
  [0x2fff, 2], // Symbols
  [0x303f, 1], // CJK punctuation
  [0x30ff, 0.72], // Kana
  [0x4dff, 2.5],
  [0x9fff, 1.05], // Han
  [0xabff, 3],
  [0xd7ff, 0.8], // Hangul
  [0xdfff, 1.4], // Half of an emoji
  [0xfdff, 2.5],
  [0xffff, 1], // Full-width forms
];

const isLower = (code: number): boolean => code >= 97 && code <= 122;
const isUpper = (code: number): boolean => code >= 65 && code <= 90;
const isDigit = (code: number): boolean => code >= 48 && code <= 57;
const isMark = (code: number): boolean =>
  code > 32 && code < 127 && !isLower(code) && !isUpper(code) && !isDigit(code);
/** j, k, q, x and z, as bits from a. They are the sign of a rare word, another language or random text. */
const RARE_LETTERS = 0x2810600;

/** `run` is how many letters of this word come before it. */
function letterTokens(code: number, run: number): number {
  const rarity = (RARE_LETTERS >> ((code | 32) - 97)) & 1 ? 1.2 : 0;
  return rarity + (run === 0 ? 0.98 : isUpper(code) ? 0.2 : run >= 6 ? 0.25 : 0);
}

/** A token count from the shape of the text, for when no `tokenizer` is given. */
export function estimateTokens(text: string): number {
  let tokens = 0;
  let previous = 0;
  let run = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (isLower(code) || isUpper(code)) {
      run = isUpper(previous) || (isLower(previous) && isLower(code)) ? run + 1 : 0;
      tokens += letterTokens(code, run);
    } else if (isDigit(code)) {
      run = isDigit(previous) ? run + 1 : 0;
      // Digits go in threes, and unlike a word they do not take in the space before them.
      if (run % 3 === 0) tokens += previous === 32 ? 2.2 : 1.15;
    } else if (isMark(code))
      tokens += code === previous ? 0.07 : isMark(previous) ? 0.2 : previous === 32 ? 1 : 0.85;
    else if (code > 127) tokens += SCRIPTS.find(([last]) => code <= last)?.[1] ?? 1;
    else if (code === 32) {
      run = previous === 32 ? run + 1 : 0;
      tokens += run % 64 === 1 ? 1 : 0;
    } else if (code === 9 || code === 10) tokens += code === previous ? 0.1 : isMark(previous) ? 0.3 : 1;
    else tokens += code === 13 ? 0.25 : 1;
    previous = code;
  }
  return Math.ceil(tokens);
}
