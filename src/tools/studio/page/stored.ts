import { useState } from "preact/hooks";

type Area = "sessionStorage" | "localStorage";

const PREFIX = "promptconf.studio.1.";

// Storage may be full or forbidden, and the page then works without it.

export function readStored<T>(area: Area, key: string): T | undefined {
  try {
    return JSON.parse(window[area].getItem(PREFIX + key) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

/** Undefined removes the key. It tells whether it worked. */
export function writeStored(area: Area, key: string, value: unknown): boolean {
  try {
    if (value === undefined) window[area].removeItem(PREFIX + key);
    else window[area].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function storedKeys(area: Area, start: string): string[] {
  try {
    return Object.keys(window[area]).flatMap((key) =>
      key.startsWith(PREFIX + start) ? key.slice(PREFIX.length) : [],
    );
  } catch {
    return [];
  }
}

/** State that survives a refresh. */
export function useStored<T>(area: Area, key: string, initial: T): [T, (value: T) => void] {
  const [value, setValue] = useState<T>(() => readStored(area, key) ?? initial);
  const store = (next: T): void => {
    setValue(next);
    // An older value must not come back if this one does not fit.
    if (!writeStored(area, key, next)) writeStored(area, key, undefined);
  };
  return [value, store];
}
