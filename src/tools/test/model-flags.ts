import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { importModule } from "../../load/files/modules.js";
import { isEnvelope } from "../../runtime/schema/parse-reply.js";
import type { RenderedPrompt } from "../../runtime/types.js";
import { ResponseError } from "../../shared/errors.js";
import { type Message, textOfMessage } from "../../shared/messages.js";
import { isTable, jsonOf, kindOf } from "../../shared/values.js";
import { repeatable } from "../cli/manager.js";
import { UsageError } from "../cli/usage-error.js";
import { type Attempt, type Model, modelOn } from "./model.js";
import { PROVIDERS, throughSdk, toolCallOf } from "./providers.js";
import type { Reply } from "./replies.js";

export interface ModelFlags {
  readonly complete?: string;
  readonly provider?: string;
  readonly baseUrl?: string;
  readonly omit?: readonly string[];
  /** In seconds. */
  readonly timeout?: number;
  readonly concurrency?: number;
}

const TIMEOUT_S = 120;
export const CONCURRENCY = 4;

export function countOf(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 1 to 9999.");
}

function secondsOf(text: string): number {
  if (Number(text) >= 0.001 && Number(text) <= 86_400) return Number(text);
  throw new InvalidArgumentError("It must be a number of seconds, above 0 and at most 86400.");
}

/** Adds the flags that say which model a command may call. */
export function withModelFlags(command: Command): Command {
  return command
    .addOption(
      new Option("--complete <module>", "the model is this module's complete(rendered) export").conflicts([
        "provider",
        "baseUrl",
        "omit",
      ]),
    )
    .addOption(
      new Option("--provider <name>", "the model is this provider's, through its installed SDK").choices(
        Object.keys(PROVIDERS),
      ),
    )
    .option("--base-url <url>", "with --provider, the address of a local or other server")
    .option("--omit <key>", "with --provider, a config key of your own to leave out (repeatable)", repeatable)
    .option("--timeout <seconds>", `how long one call may take (default: ${TIMEOUT_S})`, secondsOf)
    .option("--concurrency <number>", `how many calls run at a time (default: ${CONCURRENCY})`, countOf);
}

async function throughModule(file: string): Promise<Attempt> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`--complete names ${file}, which is not a file.`);
  const exports = await importModule(resolve(file), file);
  const complete = [exports.complete, Object(exports.default).complete, exports.default].find(
    (one) => typeof one === "function",
  );
  if (!complete)
    throw new UsageError(`${file} must export a function: export async function complete(rendered) {…}`);
  return async (rendered, signal, onText) => {
    const answer: unknown = await complete(rendered, { name: rendered.name, signal });
    return replyFrom(answer, rendered, onText);
  };
}

/** `answer` is what a module's `complete` gave. */
async function replyFrom(
  answer: unknown,
  rendered: RenderedPrompt,
  onText: (text: string) => void,
): Promise<Reply> {
  if (typeof answer === "string") return { text: answer };
  if (Object(answer)[Symbol.asyncIterator]) {
    let text = "";
    for await (const piece of answer as AsyncIterable<unknown>) {
      if (typeof piece !== "string") throw notText(`a stream of ${kindOf(piece)}`);
      text += piece;
      onText(text);
    }
    return { text };
  }
  if (isTable(answer) && answer.role === "assistant" && Array.isArray(answer.toolCalls)) {
    const message = { ...answer, content: answer.content ?? "" } as Message;
    return {
      text: textOfMessage(message),
      tool_calls: message.toolCalls?.map((call) => toolCallOf(call.name, call.arguments)),
    };
  }
  if (rendered.responseSchema === undefined || answer === undefined || answer === null)
    throw notText(kindOf(answer));
  // An SDK's whole response is no answer, and may hold headers. A value that fits no schema is the case's to report.
  if (isEnvelope(answer, rendered)) throw notText("an object that does not seem to be the model's answer");
  return { text: jsonOf(answer, 2) };
}

function notText(given: string): ResponseError {
  return new ResponseError(`complete() gave ${given}, not text.`, [], {
    remedy:
      'Return the text of the answer, not the SDK\'s response. For tool calls, return { role: "assistant", content, toolCalls }.',
  });
}

/** The model that the flags name, if they name one. A wrong flag is a `UsageError`. */
export async function modelOf(flags: ModelFlags): Promise<Model | undefined> {
  const { complete, provider, timeout = TIMEOUT_S, concurrency = CONCURRENCY } = flags;
  const policy = { timeoutMs: Math.round(timeout * 1000), concurrency };
  if (complete !== undefined)
    return modelOn(await throughModule(complete), { ...policy, by: basename(complete) });
  if (provider !== undefined)
    return modelOn(await throughSdk(provider, flags, policy.timeoutMs * 2), { ...policy, by: provider });
  if (flags.baseUrl !== undefined || flags.omit)
    throw new UsageError("--base-url and --omit need --provider.");
  return undefined;
}
