// Fitting a long chat to a budget, beside counting its text once and beside @vscode/prompt-tsx, with one tokenizer.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import tsx from "@vscode/prompt-tsx";
import { PromptManager } from "promptconf";
import { tokenizer } from "promptconf/llm";
import { checkout, interleave, printTable, projectWith, quantile } from "./support.mjs";

const ROUNDS = 15;
/** It takes seconds where it has much to drop. */
const PEER_ROUNDS = 3;
/** Two are a hair apart. The first guess is wrong for one of them, which is the worst case. */
const SHARES = [0.25, 0.75, 0.9999, 1, 1.5];
const [SYSTEM, QUESTION] = ["You are a helpful assistant.", "What should I do next?"];
const WORDS = readFileSync(join(checkout, "LICENSE"), "utf8")
  .toLowerCase()
  .match(/[a-z]+/g);

/** Seeded messages of 10 to 90 words. */
function historyOf(length) {
  let seed = 1;
  const below = (bound) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % bound;
  };
  return Array.from({ length }, (_, index) => ({
    role: index % 2 === 0 ? "user" : "assistant",
    content: `${Array.from({ length: 10 + below(81) }, () => WORDS[below(WORDS.length)]).join(" ")}.`,
  }));
}

const root = projectWith({
  "prompts/chat.md": `{% budget max %}\n<|system|>\n${SYSTEM}\n{% messages history optional %}\n<|user|>\n${QUESTION}`,
});
const prompts = new PromptManager("prompts/", { root, tokenizer });

const { AssistantMessage, OutputMode, PromptElement, renderPrompt, SystemMessage, UserMessage } = tsx;
const { vscpp: element, vscppf: Fragment } = globalThis;

class Chat extends PromptElement {
  render() {
    const turn = ({ role, content }, priority) =>
      element(role === "user" ? UserMessage : AssistantMessage, { priority }, content);
    return element(
      Fragment,
      null,
      element(SystemMessage, {}, SYSTEM),
      this.props.history.map(turn),
      element(UserMessage, {}, QUESTION),
    );
  }
}
const peerTokenizer = {
  mode: OutputMode.OpenAI,
  tokenLength: ({ text = "" }) => tokenizer(text),
  countMessageTokens: ({ content }) => tokenizer(content),
};

/** Milliseconds of CPU time, which a busy machine disturbs less than it does the clock. */
const cpuTime = (run) => async () => {
  globalThis.gc?.();
  const start = process.cpuUsage();
  await run();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
};

const medianRatio = (values, base) =>
  quantile(
    values.map((value, round) => value / base[round]),
    0.5,
  );

async function rowFor(length, share) {
  const history = historyOf(length);
  const text = [SYSTEM, ...history.map(({ content }) => content), QUESTION].join("\n\n");
  const max = Math.floor(tokenizer(text) * share);
  const ours = () => prompts.chat.render({ max, history });
  const theirs = () => renderPrompt(Chat, { history }, { modelMaxPromptTokens: max }, peerTokenizer);

  const [fitted, peerFitted] = [ours(), await theirs()];
  for (const tokens of [tokenizer(fitted.text), peerFitted.tokenCount])
    assert.ok(
      tokens <= max && tokens > (max / Math.max(1, share)) * 0.75,
      `${tokens} tokens for a budget of ${max}`,
    );
  for (let round = 0; round < 5; round++) ours();

  const { count, promptconf } = await interleave(
    { count: cpuTime(() => tokenizer(text)), promptconf: cpuTime(ours) },
    ROUNDS,
  );
  const peer = await interleave({ promptconf: cpuTime(ours), tsx: cpuTime(theirs) }, PEER_ROUNDS);
  return [
    length.toLocaleString("en"),
    `${Number((share * 100).toFixed(2))}%`,
    ...[count, promptconf].map((samples) => quantile(samples, 0.5).toFixed(1)),
    `${medianRatio(promptconf, count).toFixed(2)}×`,
    `${medianRatio(peer.tsx, peer.promptconf).toFixed(1)}×`,
  ];
}

const rows = [];
for (const length of [1000, 10_000]) for (const share of SHARES) rows.push(await rowFor(length, share));
printTable(
  "Fitting a chat to a share of its tokens, in CPU time",
  [
    "Messages",
    "Budget",
    "Counting once, ms",
    "promptconf, ms",
    "Against counting",
    "prompt-tsx against promptconf",
  ],
  rows,
);
