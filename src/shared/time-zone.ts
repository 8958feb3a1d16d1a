import { remember } from "./memo.js";
import type { Rule } from "./options.js";

const formats = new Map<string, Intl.DateTimeFormat>();

/** The day in a time zone, or else in UTC, as `2025-01-31`. */
export function todayIn(timeZone: string | undefined): string {
  if (timeZone === undefined) return new Date().toISOString().slice(0, "yyyy-mm-dd".length);
  const digits = { timeZone, year: "numeric", month: "2-digit", day: "2-digit" } as const;
  // Every runtime has en-US, while the order in other locales has changed between releases.
  const format = remember(formats, timeZone, () => new Intl.DateTimeFormat("en-US", digits));
  const [month, day, year] = format.format(new Date()).split("/");
  return `${year}-${month}-${day}`;
}

function isTimeZone(value: unknown): boolean {
  try {
    return typeof value === "string" && todayIn(value) !== "";
  } catch {
    return false;
  }
}

export const TIME_ZONE: Rule = [isTimeZone, 'a time zone, such as "America/New_York"'];
