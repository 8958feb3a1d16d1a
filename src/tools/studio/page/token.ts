import { useEffect } from "preact/hooks";
import { readStored, writeStored } from "./stored.js";
import { useSubscription } from "./subscription.js";

const changes = new EventTarget();
let token = readStored<string>("localStorage", "token");

export function currentToken(): string | undefined {
  return token;
}

/** Takes the token from the printed link, or from what follows its `=`. */
export function unlockWith(link: string): void {
  token = /[\w-]*$/.exec(link.trim())?.[0];
  writeStored("localStorage", "token", token);
  changes.dispatchEvent(new Event("change"));
}

/** The token leaves the address at once, so that no bookmark or shared link has it. */
function takeFromAddress(): void {
  if (!location.hash.startsWith("#token=")) return;
  unlockWith(location.hash);
  history.replaceState(null, "", location.pathname + location.search);
}

takeFromAddress();

/** Opening the link of a restarted studio, in any tab, unlocks this one too. */
export function useToken(): string | undefined {
  useSubscription(changes);
  useEffect(() => {
    const follow = (): void => {
      const stored = readStored<string>("localStorage", "token");
      if (stored && stored !== token) unlockWith(stored);
    };
    addEventListener("hashchange", takeFromAddress);
    addEventListener("storage", follow);
  }, []);
  return token;
}
