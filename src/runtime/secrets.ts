import { ConfigValueError, messageOf, PromptError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { frozenCopy, isTable, isThenable, leavesOf, mapValues, type Table } from "../shared/values.js";

export const MASK = "***";

/** Searching text for anything shorter would garble it, and show the secret by where the gaps are. */
const SHORTEST_SOUGHT = 3;
const SURELY_NO_WORD = 6;

const maskers = /* @__PURE__ */ new BoundedMap<string, (text: string) => string>(16);

/** The texts of a secret value, or of those inside it, that are worth searching for. */
export function secretTexts(value: unknown): string[] {
  const leaves = leavesOf(value).filter((leaf) => ["string", "number", "bigint"].includes(typeof leaf));
  return leaves.map(String).filter((text) => text.trim().length >= SHORTEST_SOUGHT);
}

/** Secrets share their beginnings in a tree, so that a text is read once however many there are. */
class Branch extends Map<string, Branch> {
  isEnd = false;
  /** The characters that may come next and may be escaped, by how a URL writes them. */
  escapable: Map<string, Branch> | undefined;
}

const ALPHANUMERIC = /[a-z0-9]/i;
/** How HTML, JSON and forms write a character. Any is taken for any other. */
const ESCAPES = [/&#?\w{2,6};/iy, /\\u[0-9a-f]{4}/iy, /\\./uy, /\+/y];

function folded(character: string): string {
  return character.toLowerCase().toUpperCase();
}

function inUrl(character: string): string {
  // Without TextEncoder, which jsdom lacks. Half a surrogate pair would throw.
  return character < "\x80"
    ? `%${character.charCodeAt(0).toString(16).padStart(2, "0").toUpperCase()}`
    : encodeURIComponent(character.replace(/[\ud800-\udfff]/u, "\ufffd"));
}

/** Finds secrets in any letter case, and with their other characters escaped as JSON, HTML or a URL would. */
function replacer(secrets: readonly string[], areWholeWords: boolean): (text: string) => string {
  const root = new Branch();
  const firsts = new Set<string>();
  for (const secret of secrets) {
    let branch = root;
    for (const character of secret) {
      const next = remember(branch, folded(character), () => new Branch());
      if (!ALPHANUMERIC.test(character)) {
        branch.escapable ??= new Map();
        branch.escapable.set(inUrl(character), next);
      }
      branch = next;
    }
    branch.isEnd = true;
    firsts.add(`\\u{${secret.codePointAt(0)?.toString(16)}}`);
  }
  const starts = new RegExp(`[${[...firsts].join("")}${root.escapable ? "%&\\\\+" : ""}]`, "giu");

  return (text) => {
    const isEdge = (index: number): boolean => !areWholeWords || !ALPHANUMERIC.test(text.charAt(index));
    /** Where the longest secret ends that goes on from here, or 0. */
    const endOf = (branch: Branch | undefined, at: number): number => {
      if (!branch) return 0;
      let end = branch.isEnd && isEdge(at) ? at : 0;
      if (at >= text.length) return end;
      const character = String.fromCodePoint(text.codePointAt(at) as number);
      end = Math.max(end, endOf(branch.get(folded(character)), at + character.length));
      if (!"%&\\+".includes(character)) return end;
      for (const [encoded, next] of branch.escapable ?? []) {
        if (text.slice(at, at + encoded.length).toUpperCase() === encoded)
          end = Math.max(end, endOf(next, at + encoded.length));
        for (const form of ESCAPES) {
          form.lastIndex = at;
          if (form.test(text)) end = Math.max(end, endOf(next, form.lastIndex));
        }
      }
      return end;
    };
    let [masked, done] = ["", 0];
    for (const { index } of text.matchAll(starts)) {
      const end = isEdge(index - 1) ? endOf(root, index) : 0;
      if (end <= done) continue;
      // Secrets that overlap share one mask.
      if (index >= done) masked += text.slice(done, index) + MASK;
      done = end;
    }
    return masked + text.slice(done);
  };
}

/** Replaces secrets in a text, and each line of one that has several. */
export function masker(secrets: Iterable<string>): (text: string) => string {
  const all = [...secrets];
  return remember(maskers, JSON.stringify(all), () => createMasker(all));
}

function createMasker(secrets: readonly string[]): (text: string) => string {
  const piecesOf = (secret: string): string[] => {
    const lines = secret.split("\n").map((line) => line.trim());
    // The search recurses once for each character.
    const pieces = lines.flatMap((line) => line.match(/.{1,200}(?:.{1,20}$)?/gsu) ?? []);
    return pieces.length > 1 ? pieces.filter((piece) => piece.length >= SURELY_NO_WORD) : pieces;
  };
  const pieces = [
    ...new Set(
      secrets.flatMap((secret) => [...(secret.length <= 200 ? [secret.trim()] : []), ...piecesOf(secret)]),
    ),
  ];
  const long = pieces.filter(({ length }) => length >= SURELY_NO_WORD);
  const short = pieces.filter(({ length }) => length > 0 && length < SURELY_NO_WORD);
  // A short secret inside a longer word is chance.
  const steps = [long, short].flatMap((some) => (some.length > 0 ? replacer(some, some === short) : []));
  return (text) => steps.reduce((masked, step) => step(masked), text);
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
