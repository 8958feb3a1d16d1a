import { useState } from "preact/hooks";

type Area = "sessionStorage" | "localStorage";

/** State that survives a refresh. Storage may be full or forbidden, and the page then works without it. */
export function useStored<T>(area: Area, key: string, initial: T): [T, (value: T) => void] {
  const name = `promptconf.studio.1.${key}`;
  const [value, setValue] = useState<T>(() => {
    try {
      return JSON.parse(window[area].getItem(name) ?? "null") ?? initial;
    } catch {
      return initial;
    }
  });
  const store = (next: T): void => {
    setValue(next);
    try {
      // Removed first, so that an older value does not come back if this one does not fit.
      window[area].removeItem(name);
      window[area].setItem(name, JSON.stringify(next));
    } catch {}
  };
  return [value, store];
}
