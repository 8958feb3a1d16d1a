import { format } from "node:util";
import { jsonOf } from "../../shared/values.js";
import { coloursOf } from "./colour.js";
import { besideProgress } from "./progress.js";
import { safeJson, safeText } from "./safe-text.js";

export function printJson(value: unknown): void {
  process.stdout.write(`${safeJson(jsonOf(value, 2))}\n`);
}

/** Prints any text, with its control characters spelt out. */
export function printLines(lines: readonly string[]): void {
  printStyled(lines.map(safeText));
}

/** Prints lines as they are. Users' text in them must have gone through `safeText` before it was coloured. */
export function printStyled(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

/** Writes to standard error like `console.error`, safely, and colours a leading `error` or `warning`. */
export function printNotice(...parts: unknown[]): void {
  const { bold, red, yellow } = coloursOf(process.stderr);
  const text = safeText(format(...parts));
  const write = (): void => {
    const styled = text.replace(/^(?:error|warning|note)\b/, (word) =>
      bold(word === "error" ? red(word) : yellow(word)),
    );
    process.stderr.write(`${styled}\n`);
  };
  // Anything else is a result, after which a command that stays open is only waiting.
  if (/^(?:warning|note):/.test(text)) besideProgress(write);
  else write();
}

export function printWarning({ message }: { readonly message: string }): void {
  console.error(`warning: ${message}`);
}

export { counted } from "../../shared/counted.js";

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[], most = 5): string {
  const more = names.length - most;
  return more > 1 ? `${names.slice(0, most).join(", ")} and ${more} more` : names.join(", ");
}
