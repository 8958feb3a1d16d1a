import { sha256 } from "../shared/hash.js";
import { canonicalJson } from "../shared/values.js";
import type { Prompt } from "./prompt.js";
import { type Reached, reachedFrom, unlessBroken } from "./reach.js";
import { readsName } from "./template/variables.js";

function describe({ template, uses }: Reached, root: Prompt): object {
  const { subject } = template;
  // A nested prompt that prints its own config makes that config part of the text.
  const showsConfig = subject !== root && readsName(template.compiled, "config");
  return {
    text: template.chain.source.text,
    raw: template.chain.raw || undefined,
    uses: uses.length > 0 ? Object.fromEntries(uses) : undefined,
    config: showsConfig ? unlessBroken(() => subject.publicConfig()) : undefined,
  };
}

/** Fingerprints are stored and compared elsewhere, so what is hashed here must never change. */
export function fingerprintOf(prompt: Prompt): string {
  return sha256(
    canonicalJson({
      templates: reachedFrom(prompt.template).map((reached) => describe(reached, prompt)),
      config: prompt.publicConfig(),
      inputSchema: prompt.inputSchema?.stable,
      responseSchema: prompt.responseSchema?.stable,
    }),
  );
}
