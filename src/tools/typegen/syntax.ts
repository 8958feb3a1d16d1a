// The pieces of TypeScript that are written. All text from users' files goes through these.

export interface Member {
  readonly key: string;
  readonly type: string;
  readonly isOptional?: boolean;
  readonly isReadonly?: boolean;
  readonly description?: unknown;
}

/** Line separators and the marks that reorder text are escaped too, so the file reads as it compiles. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\u0085\u2028\u2029\u202a-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** One line, which can neither end the comment nor hold a tag such as `@deprecated`. */
function docComment(description: unknown): string[] {
  if (typeof description !== "string") return [];
  const text = description
    .replace(/[\s\p{Cc}\p{Cs}\p{Bidi_Control}]+/gu, " ")
    .replaceAll("*/", "*\\/")
    .replaceAll("@", "&#64;")
    .trim();
  return text === "" ? [] : [`/** ${text} */`];
}

function memberLines({ key, type, isOptional, isReadonly, description }: Member): string[] {
  // Which other letters may stand in a bare name depends on the compiler's version and target.
  const name = /^[A-Za-z_$][\w$]*$/.test(key) ? key : quoted(key);
  return [
    ...docComment(description),
    `${isReadonly ? "readonly " : ""}${name}${isOptional ? "?" : ""}: ${type};`,
  ];
}

/** `rest` is the type of every other key. */
export function objectType(members: readonly Member[], rest?: string): string {
  const lines = [...members.flatMap(memberLines), ...(rest === undefined ? [] : [`[key: string]: ${rest};`])];
  return lines.length === 0 ? "{}" : `{\n  ${lines.join("\n").replaceAll("\n", "\n  ")}\n}`;
}

/** Whether a type has an operator outside all brackets, strings and comments. */
function isCompound(type: string): boolean {
  let depth = 0;
  for (const [token] of type.matchAll(/"(?:[^"\\]|\\.)*"|\/\*\*.*?\*\/|[ <>()[\]{}]/g)) {
    if (token === " " && depth === 0) return true;
    if (token.length === 1 && token !== " ") depth += "<([{".includes(token) ? 1 : -1;
  }
  return false;
}

export function grouped(type: string): string {
  return isCompound(type) ? `(${type})` : type;
}

export function union(types: readonly string[]): string {
  const distinct = [...new Set(types)].filter((type) => type !== "never");
  return distinct.includes("unknown") ? "unknown" : distinct.join(" | ") || "never";
}

export function intersection(types: readonly string[]): string {
  const distinct = [...new Set(types)].filter((type) => type !== "unknown");
  if (distinct.includes("never")) return "never";
  return distinct.length > 1 ? distinct.map(grouped).join(" & ") : (distinct[0] ?? "unknown");
}

/** The type of exactly one JSON value. */
export function literalType(value: unknown): string {
  if (typeof value === "string") return quoted(value);
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : "number";
  if (value === null || typeof value === "boolean") return String(value);
  if (Array.isArray(value)) return `[${value.map(literalType).join(", ")}]`;
  if (typeof value !== "object") return "unknown";
  const members = Object.entries(value).map(([key, item]) => ({ key, type: literalType(item) }));
  return objectType(members, members.length === 0 ? "never" : undefined);
}
