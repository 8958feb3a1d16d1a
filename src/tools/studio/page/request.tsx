import type { VNode } from "preact";
import { type Preview, SDKS, type Sdk } from "../protocol.js";
import { Copy } from "./facts.js";
import { LongText } from "./long.js";
import { ProblemCard } from "./problems.js";

export function SdkPicker({ sdk, onChange }: { sdk: Sdk; onChange(sdk: Sdk): void }): VNode {
  return (
    <label class="check">
      SDK
      <select value={sdk} onChange={(event) => onChange(event.currentTarget.value as Sdk)}>
        {Object.entries(SDKS).map(([id, [name]]) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}

/** What an application would pass to an SDK. */
export function RequestCard({ side: { output } }: { side: Preview }): VNode {
  if (!output?.request) return <div />;
  const { sdk, text = "", omitted = [], problem } = output.request;
  if (problem) return <ProblemCard problem={problem} />;
  return (
    <section class="card source request">
      <div class="card-head">
        <h2>{SDKS[sdk][1]}(…)</h2>
        <Copy text={text} what="request">
          Copy request
        </Copy>
      </div>
      <div class="text">
        <LongText text={text} />
      </div>
      {omitted.length > 0 && (
        <p class="note">Left out, as secret or unknown to this SDK: {omitted.join(", ")}.</p>
      )}
    </section>
  );
}
