import { useCallback, useEffect, useState } from "preact/hooks";

const KEYS = ["prompt", "env", "variant", "vs", "vsVariant", "ref", "tab", "view", "edit", "file"] as const;

/** What is selected. It lives in the URL. The second side is the environment `vs`, or the commit `ref`. */
export type Place = { readonly [Key in (typeof KEYS)[number]]?: string };

/** `isStep` makes it a step of the browser's history. */
export type Go = (changes: Place, isStep?: boolean) => void;

function currentPlace(): Place {
  const query = new URLSearchParams(location.search);
  return Object.fromEntries(KEYS.map((key) => [key, query.get(key) || undefined]));
}

/** Variants and files belong to one prompt, so they are left behind. */
export function placeOfPrompt(prompt: string): Place {
  return { prompt, variant: undefined, vsVariant: undefined, view: undefined, file: undefined };
}

export function usePlace(): [Place, Go] {
  const [place, setPlace] = useState(currentPlace);
  useEffect(() => {
    const read = (): void => setPlace(currentPlace());
    addEventListener("popstate", read);
    return () => removeEventListener("popstate", read);
  }, []);
  const go = useCallback<Go>((changes, isStep) => {
    const next = { ...currentPlace(), ...changes };
    const query = new URLSearchParams(KEYS.flatMap((key) => (next[key] ? [[key, next[key]]] : [])));
    if (`?${query}` !== location.search)
      history[isStep ? "pushState" : "replaceState"](null, "", `?${query}`);
    setPlace(next);
  }, []);
  return [place, go];
}
