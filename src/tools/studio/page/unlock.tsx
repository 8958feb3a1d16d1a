import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { unlockWith } from "./token.js";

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
        <button type="submit" class="primary">
          Unlock
        </button>
      </p>
      {wasTried && <p class="help fault late">That is not the link of this run of the studio.</p>}
    </form>
  );
}
