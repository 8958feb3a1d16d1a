import { distance } from "fastest-levenshtein";

const MOST_SUGGESTIONS = 3;

/** Whether a word is a name's first consonants, as `prd` and `stg` are. */
function isAbbreviation(word: string, name: string): boolean {
  return word.length >= 3 && name.replace(/[aeiou]/g, "").startsWith(word);
}

function closeness(wanted: string, candidate: string): number {
  const edits = distance(wanted, candidate);
  if (edits <= Math.max(wanted.length > 3 ? 2 : 1, Math.floor(wanted.length / 4))) return edits;
  const [short, long] = wanted.length < candidate.length ? [wanted, candidate] : [candidate, wanted];
  const isPart = short.length >= 3 && (long.startsWith(short) || long.endsWith(`.${short}`));
  return isPart || isAbbreviation(wanted, candidate) ? edits : Number.POSITIVE_INFINITY;
}

/** Whether two names differ only in digits or in a short code, as `eu-west-2`, `judge_b` and `greet_es` do from theirs. */
function areOfOneSeries(one: string, other: string): boolean {
  const pattern = (name: string): string =>
    name.replace(/\d/g, "").replace(/(?<=^|[-_])[a-z]{0,2}(?=$|[-_])/g, "");
  return pattern(one) === pattern(other);
}

/** Whether a word is one edit or swap away from another, or two edits from a long one. */
export function isTypoOf(word: string, meant: string): boolean {
  if (Math.abs(word.length - meant.length) > 2 || areOfOneSeries(word, meant)) return false;
  const edits = distance(word, meant);
  const hasSameLetters = (): boolean => [...word].sort().join("") === [...meant].sort().join("");
  return edits === 1 || (edits === 2 && (meant.length > 11 || hasSameLetters()));
}

/** The few candidates that `wanted` may be a typo of, nearest first. */
export function nearest(wanted: string, candidates: Iterable<string>): string[] {
  const lowered = wanted.slice(0, 200).toLowerCase();
  return [...new Set(candidates)]
    .map((name) => ({ name, score: closeness(lowered, name.toLowerCase()) }))
    .filter(({ name, score }) => name !== "" && Number.isFinite(score))
    .sort((a, b) => a.score - b.score)
    .slice(0, MOST_SUGGESTIONS)
    .map(({ name }) => name);
}

/** The candidates that are near enough for a warning, which unlike an error's hint must not be a mere guess. */
export function misspelt(word: string, candidates: Iterable<string>): string[] {
  const isMostlyAlike = (name: string): boolean =>
    !areOfOneSeries(word, name) && distance(word, name) < Math.min(word.length / 2, name.length / 2, 3);
  return [...candidates].filter((name) => isTypoOf(word, name) || isMostlyAlike(name));
}

/** Like `misspelt`, for names that people also shorten, as `production` to `prod`. */
export function misspeltOrShortened(word: string, candidates: readonly string[]): string[] {
  const isShortened = (name: string): boolean =>
    (name.startsWith(word) || word.startsWith(name) || isAbbreviation(word, name)) &&
    !areOfOneSeries(word, name);
  return [...misspelt(word, candidates), ...candidates.filter(isShortened)];
}

/** The usual sections that one may be meant as: `prod` is hardly an environment of its own, though `production_eu` is. */
export function sectionsLike(section: string, usual: readonly string[]): string[] {
  const alike = usual.filter((name) => !section.startsWith(name) && name.startsWith(section.slice(0, 3)));
  return misspeltOrShortened(section, alike);
}

/** A remedy that offers the nearest names, or `otherwise` when none is near. */
export function didYouMean(wanted: string, candidates: Iterable<string>, otherwise: string): string {
  const names = nearest(wanted, candidates);
  return names.length > 0 ? `Did you mean ${names.map((name) => `"${name}"`).join(" or ")}?` : otherwise;
}
