import { useState } from "preact/hooks";

type Area = "sessionStorage" | "localStorage";

const PREFIX = "promptconf.studio.1.";

/** Storage may be full or forbidden, and the page then works without it. */
function attempt<T>(area: Area, use: (storage: Storage) => T): T | undefined {
  try {
    return use(window[area]);
  } catch {
    return undefined;
  }
}

export function readStored<T>(area: Area, key: string): T | undefined {
  return attempt(area, (storage) => JSON.parse(storage.getItem(PREFIX + key) ?? "null")) ?? undefined;
}

/** Undefined removes the key. It is true if it worked. */
export function writeStored(area: Area, key: string, value: unknown): true | undefined {
  return attempt(area, (storage): true => {
    if (value === undefined) storage.removeItem(PREFIX + key);
    else storage.setItem(PREFIX + key, JSON.stringify(value));
    return true;
  });
}

export function storedKeys(area: Area, start: string): string[] {
  const keys = attempt(area, Object.keys) ?? [];
  return keys.filter((key) => key.startsWith(PREFIX + start)).map((key) => key.slice(PREFIX.length));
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
