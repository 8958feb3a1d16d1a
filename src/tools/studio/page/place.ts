import type { Selection } from "../protocol.js";
import { ValueStore } from "./store.js";

const KEYS = ["prompt", "env", "variant", "vs", "vsVariant", "ref", "tab", "view", "edit", "file"] as const;

/** In place of a commit: the files without their drafts. No name in git has a space. */
export const AS_SAVED = "as saved";

/** What is selected. It lives in the URL. The second side is the environment `vs`, or the commit `ref`. */
export type Place = { readonly [Key in (typeof KEYS)[number]]?: string };

function placeInUrl(): Place {
  const query = new URLSearchParams(location.search);
  return Object.fromEntries(KEYS.map((key) => [key, query.get(key) || undefined]));
}

export const currentPlace = new ValueStore(placeInUrl());
addEventListener("popstate", () => currentPlace.set(placeInUrl()));

/** In a narrow window, the tree takes the room of what it leads to. */
export const treeOpen = new ValueStore(false);

/** An empty value is none. `isStep` makes it a step of the browser's history. */
export function go(changes: Place, isStep = false): void {
  const next = { ...placeInUrl(), ...changes };
  const query = `?${new URLSearchParams(KEYS.flatMap((key) => (next[key] ? [[key, next[key]]] : [])))}`;
  if (query !== location.search) history[isStep ? "pushState" : "replaceState"](null, "", query);
  currentPlace.set(placeInUrl());
  if (isStep) treeOpen.set(false);
}

/** Variants and files belong to one prompt, so they are left behind. */
export function openPrompt(prompt: string, selection?: Place): void {
  go(
    { prompt, variant: undefined, vsVariant: undefined, view: undefined, file: undefined, ...selection },
    true,
  );
}

export function openProblems(): void {
  go({ view: "problems" }, true);
}

export function editFile(file: string | undefined): void {
  go({ edit: "1", file });
  treeOpen.set(false);
}

/** The earlier version stands first, so that what was added since shows as added. */
export function selectionsOf(own: Selection, { vs, vsVariant, ref }: Place): Selection[] {
  if (ref !== undefined) return [{ ...own, ref }, own];
  return vs === undefined ? [own] : [own, { env: vs, variant: vsVariant }];
}

export function labelOf({ env, variant, ref }: Partial<Selection>): string {
  return [env, variant, ref].filter(Boolean).join(" · ");
}
