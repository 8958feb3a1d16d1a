import { ConfigValueError, messageOf, PromptError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { frozenCopy, isTable, isThenable, leavesOf, mapValues, type Table } from "../shared/values.js";

export const MASK = "***";

/** Searching text for anything shorter would garble it, and show the secret by where the gaps are. */
const SHORTEST_SOUGHT = 3;
const SURELY_NO_WORD = 6;

const compiled = new BoundedMap<string, RegExp>(2048);

/** The texts of a secret value, or of those inside it, that are worth searching for. */
export function secretTexts(value: unknown): string[] {
  const leaves = leavesOf(value).filter((leaf) => ["string", "number", "bigint"].includes(typeof leaf));
  return leaves.map(String).filter((text) => text.trim().length >= SHORTEST_SOUGHT);
}

/** Matches a secret in any letter case, and with its other characters escaped as JSON, HTML or a URL would. */
function patternOf(secret: string): string {
  const parts = [...secret].map((character) => {
    if (/[a-z0-9]/i.test(character)) return character;
    const literal = `\\u{${character.codePointAt(0)?.toString(16)}}`;
    // Without TextEncoder, which jsdom lacks. Half a surrogate pair would throw.
    const encoded =
      character < "\x80"
        ? `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`
        : encodeURIComponent(character.replace(/[\ud800-\udfff]/u, "\ufffd"));
    return `(?:${encoded}|&#?\\w{2,6};|\\\\u[0-9a-f]{4}|\\\\.|${literal}|\\+)`;
  });
  // A short secret inside a longer word is chance.
  return secret.length < SURELY_NO_WORD ? `(?<![a-z0-9])${parts.join("")}(?![a-z0-9])` : parts.join("");
}

/** Replaces secrets in a text, and each line of one that has several. */
export function masker(secrets: Iterable<string>): (text: string) => string {
  const piecesOf = (secret: string): string[] => {
    const lines = secret.split("\n").map((line) => line.trim());
    // The length of a pattern has a bound.
    const pieces = lines.flatMap((line) => line.match(/.{1,200}(?:.{1,20}$)?/gsu) ?? []);
    return pieces.length > 1 ? pieces.filter((piece) => piece.length >= SURELY_NO_WORD) : pieces;
  };
  const pieces = [
    ...new Set(
      [...secrets].flatMap((secret) => [
        ...(secret.length <= 200 ? [secret.trim()] : []),
        ...piecesOf(secret),
      ]),
    ),
  ];
  const patterns = pieces
    .filter((piece) => piece !== "")
    .sort((a, b) => b.length - a.length)
    .map((piece) => remember(compiled, piece, () => new RegExp(patternOf(piece), "giu")));
  return (text) => patterns.reduce((masked, pattern) => masked.replace(pattern, MASK), text);
}

/**
 * The secrets to seek in a text that may never have read them. Masking a word such as "user" there would garble the
 * text, and give the secret away.
 */
function unmistakable(secrets: Iterable<string>): string[] {
  return [...secrets].filter((secret) => secret.length >= SURELY_NO_WORD);
}

/** Masks the secrets that may have been pasted into any text. */
export function maskerOf(secrets: Iterable<string>): (text: string) => string {
  return masker(unmistakable(secrets));
}

export function maskDeep<T>(value: T, mask: (text: string) => string): T {
  return frozenCopy(value, (leaf) => (typeof leaf === "string" ? mask(leaf) : leaf)) as T;
}

/** Masks a value that a hook made from `original`: as `masked` has it where it is unchanged, and elsewhere by its text. */
export function maskLike(
  value: unknown,
  original: unknown,
  masked: unknown,
  mask: (text: string) => string,
): unknown {
  if (value === original) return masked;
  const inner = (item: unknown, key: string | number): unknown =>
    maskLike(item, (original as Table | undefined)?.[key], (masked as Table | undefined)?.[key], mask);
  if (Array.isArray(value)) return value.map(inner);
  return isTable(value) ? mapValues(value, inner) : maskDeep(value, mask);
}

/** Takes secrets out of one of our errors. A cause may hold anything, so with secrets about it is not kept if it shows one. */
export function scrubError(error: unknown, known: Iterable<string>, read: readonly string[] = []): unknown {
  const secrets = [...unmistakable(known), ...read];
  if (!(error instanceof PromptError) || secrets.length === 0) return error;
  const mask = masker(secrets);
  const seen = new Set<unknown>();
  const shows = (value: unknown): boolean => {
    if (typeof value !== "object" || value === null) return mask(String(value)) !== String(value);
    if (seen.has(value)) return false;
    const properties = Object.values(Object.getOwnPropertyDescriptors(seen.add(value) && value));
    return properties.some((property) => "value" in property && shows(property.value));
  };
  if ("cause" in error && shows(error.cause)) delete error.cause;
  const fields = error as unknown as Record<string, unknown>;
  for (const key of ["message", "stack", "details", "missing", "suggestions", "issues"]) {
    if (fields[key] !== undefined) fields[key] = maskDeep(fields[key], mask);
  }
  return error;
}

/** Asks the option `secrets.get`, which must answer at once. */
export function askForSecret(
  secrets: { readonly get?: (name: string) => unknown } | undefined,
  name: string,
): unknown {
  let value: unknown;
  try {
    value = secrets?.get?.(name);
  } catch (cause) {
    throw new ConfigValueError(`secrets.get failed for "${name}": ${messageOf(cause)}`, {
      remedy: "Have it return undefined for a secret that it does not have.",
      cause,
    });
  }
  if (!isThenable(value)) return value;
  value.then(undefined, () => undefined);
  throw new ConfigValueError(`secrets.get returned a promise for "${name}".`, {
    remedy: "Fetch secrets at start-up, and return them synchronously.",
  });
}
