import { secretKeys } from "../../llm/secret-keys.js";
import { countedText } from "../../runtime/budget/counted-text.js";
import { estimateTokens } from "../../runtime/budget/estimate-tokens.js";
import type { Environment } from "../../runtime/environment.js";
import type { Host } from "../../runtime/host.js";
import { PromptNode } from "../../runtime/node.js";
import type { Prompt } from "../../runtime/prompt.js";
import type { RenderedPrompt } from "../../runtime/rendered.js";
import { MASK, masker } from "../../runtime/secrets.js";
import type { PromptError } from "../../shared/errors.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import { withStandIns } from "../review/stand-ins.js";
import { apiKeys } from "../test/model.js";
import { shownMessage } from "./masking.js";
import type { Output, Sdk } from "./protocol.js";
import { requestFor } from "./sdk-request.js";

function isSameError(one: unknown, other: unknown): boolean {
  const [a, b] = [one, other].map((error): Partial<PromptError> => Object(error));
  return (["name", "file", "line", "column"] as const).every((key) => a?.[key] === b?.[key]);
}

/** Renders with stand-ins, to be shown. Where a secret is about, it renders the real thing too, to be believed. */
async function renderBoth(
  host: Host,
  { environment, name, resolved }: Prompt,
  variables: Table,
): Promise<{ safe?: RenderedPrompt; real: RenderedPrompt }> {
  const choice = { variant: resolved.variant ?? DEFAULT_SECTION };
  const render = (within: Environment): Promise<RenderedPrompt> =>
    new PromptNode({ host, name, environment: within, choice }).renderAsync(structuredClone(variables));
  const standIns = withStandIns(environment);
  let safe: RenderedPrompt | undefined;
  let safeError: unknown;
  try {
    safe = await render(standIns);
    if (!standIns.hasReplaced) return { safe, real: safe };
  } catch (error) {
    if (!standIns.hasReplaced) throw error;
    safeError = error;
  }
  try {
    return { safe, real: await render(environment) };
  } catch (error) {
    throw safeError !== undefined && isSameError(safeError, error) ? safeError : error;
  }
}

export async function outputOf(host: Host, prompt: Prompt, variables: Table, sdk?: Sdk): Promise<Output> {
  const { safe, real } = await renderBoth(host, prompt, variables);
  // A schema or a sum may refuse a stand-in. The real result must do then, with its secrets sought and masked.
  const { text, messages, config } = safe ?? real.toJSON();
  const { secretValues, snapshot } = prompt.environment;
  const mask = masker([...secretValues, ...apiKeys()].filter((secret) => secret !== MASK));
  const shown = mask(text);
  return {
    messages: messages.map((message) => shownMessage(message, mask)),
    tokens: (snapshot.tokenizer ?? estimateTokens)(mask(countedText({ text, messages }))),
    isEstimate: snapshot.tokenizer === undefined,
    // The hash of a text with a secret would let anyone try guesses at it.
    hash: safe && shown === real.text ? real.hash : undefined,
    fingerprint: real.fingerprint,
    dropped: (safe ?? real).dropped.map(({ name, file, line, messages }) =>
      mask(`${name ?? (messages ? `${messages} of the history's messages` : "a part")} (${file}:${line})`),
    ),
    model: typeof config.model === "string" ? mask(config.model) : undefined,
    request: sdk && (await requestFor(sdk, safe ?? real.mapText(mask), [...secretKeys(real)], mask)),
  };
}
