import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Button } from "./controls.js";
import { readStored, writeStored } from "./storage.js";
import { ValueStore } from "./store.js";

export const token = new ValueStore(readStored<string>("localStorage", "token"));

/** Takes the token from the printed link, or from what follows its `=`. */
function unlockWith(link: string): void {
  token.set(/[\w-]*$/.exec(link.trim())?.[0]);
  writeStored("localStorage", "token", token.value);
}

/** The token leaves the address at once, so that no bookmark or shared link has it. */
function takeFromAddress(): void {
  if (!location.hash.startsWith("#token=")) return;
  unlockWith(location.hash);
  history.replaceState(null, "", location.pathname + location.search);
}

takeFromAddress();
addEventListener("hashchange", takeFromAddress);
// Opening the link of a restarted studio, in any tab, unlocks this one too.
addEventListener("storage", () => {
  const stored = readStored<string>("localStorage", "token");
  if (stored && stored !== token.value) token.set(stored);
});

/** Stands in for whatever needs the token. */
export function Unlock(): VNode {
  const [wasTried, setTried] = useState(false);
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    unlockWith(String(new FormData(event.target as HTMLFormElement).get("link")));
    setTried(true);
  };
  return (
    <form class="banner unlock" onSubmit={submit}>
      <h2>Editing and running are locked</h2>
      <p>
        The studio prints a new link with a token in its terminal each time it starts. Open that link, or
        paste it here. Anything that you have not saved is still kept.
      </p>
      <p class="actions">
        <input name="link" type="password" autocomplete="off" aria-label="The link with the token" required />
        <Button type="submit" class="primary" label="Unlock" />
      </p>
      {wasTried && <p class="help fault late">That is not the link of this run of the studio.</p>}
    </form>
  );
}
