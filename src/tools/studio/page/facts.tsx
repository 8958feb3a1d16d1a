import type { VNode } from "preact";
import { counted } from "../../../shared/counted.js";
import { textOfMessages } from "../../../shared/messages.js";
import type { Output, Preview } from "../protocol.js";
import { Copy } from "./controls.js";
import { labelOf } from "./place.js";

const SHORT_HASH = 10;

function Digest({ what, value }: { what: string; value: string }): VNode {
  const label = (
    <span class="digest">
      {what} <code>{value.slice(0, SHORT_HASH)}</code>
    </span>
  );
  return <Copy text={value} what={what} label={label} />;
}

function OutputFacts({ output, base }: { output: Output; base: Output | undefined }): VNode {
  const { tokens, isEstimate, hash, fingerprint, dropped, messages, model } = output;
  const gain = base ? tokens - base.tokens : 0;
  return (
    <>
      {model && (
        <b class="model" title="Model">
          {model}
        </b>
      )}
      <span class="tokens">
        {isEstimate && "about "}
        <b>{counted(tokens, "token")}</b>
        {gain !== 0 && ` (${gain > 0 ? "+" : "−"}${Math.abs(gain).toLocaleString("en")})`}
      </span>
      {dropped.length > 0 && <span>Left out to fit the budget: {dropped.join(", ")}</span>}
      {hash === undefined ? <span>hash withheld</span> : <Digest what="hash" value={hash} />}
      <Digest what="fingerprint" value={fingerprint} />
      <Copy text={textOfMessages(messages)} what="text" label="Copy text" />
    </>
  );
}

/** The heading of each side: what it is, and its tokens and hashes. */
export function Facts(props: { sides: readonly Preview[]; withOutput: boolean }): VNode | null {
  const { sides, withOutput } = props;
  const isPair = sides.length > 1;
  if (!isPair && !(withOutput && sides[0]?.output)) return null;
  return (
    <div class={isPair ? "facts pair" : "facts"}>
      {sides.map((side, index) => (
        <div class={index === 0 ? "first" : "second"}>
          {(isPair || side.variant) && <h2>{labelOf(side)}</h2>}
          {withOutput && side.output && <OutputFacts output={side.output} base={sides[0]?.output} />}
        </div>
      ))}
    </div>
  );
}
