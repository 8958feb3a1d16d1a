import { ConfigValueError } from "../../shared/errors.js";
import { asList } from "../../shared/json-schema.js";
import { isTable, isThenable, kindOf, type Table } from "../../shared/values.js";
import { base64OfBytes } from "../bytes.js";
import { type Api, valueAt } from "../native.js";
import { SdkObject, ShapeError } from "./sdk-object.js";

const CONVERTERS: Readonly<Record<Api, string>> = {
  "openai-chat": "fromOpenAIChat",
  "openai-responses": "fromOpenAIResponses",
  anthropic: "fromAnthropic",
  gemini: "fromGemini",
  "ai-sdk": "fromAISDK",
};

/** Keys of a message, and types of its blocks, that another converter would keep unread, and so lose. */
const OWNERS: readonly (readonly [RegExp, Api | "plain"])[] = [
  [/^(?:toolCalls|toolCallId|native|media)$/, "plain"],
  [/^(?:tool_calls|tool_call_id|image_url)$/, "openai-chat"],
  [/^(?:call_id|output_text|input_(?:text|image|file))$/, "openai-responses"],
  [/^(?:tool_use|tool_result)$/, "anthropic"],
  [/^(?:tool-call|tool-result)$/, "ai-sdk"],
];

function jsonCopy(message: unknown): unknown {
  function replace(this: Table, key: string, value: unknown): unknown {
    const given = this[key];
    if (ArrayBuffer.isView(given))
      return base64OfBytes(new Uint8Array(given.buffer, given.byteOffset, given.byteLength));
    if (Object.prototype.toString.call(given) === "[object ArrayBuffer]")
      return base64OfBytes(new Uint8Array(given as ArrayBuffer));
    return typeof value === "bigint" ? String(value) : value;
  }
  try {
    return JSON.parse(JSON.stringify(message, replace) ?? "null");
  } catch {
    throw new ShapeError("it cannot be written as JSON");
  }
}

function refuseForeign(api: Api, message: Table): void {
  const words = [...Object.keys(message), ...asList(message.content).map((block) => valueAt(block, "type"))];
  for (const [sign, owner] of OWNERS) {
    if (owner === api || !words.some((word) => typeof word === "string" && sign.test(word))) continue;
    throw new ShapeError(
      owner === "plain" ? "it is a plain message already" : `it is for ${CONVERTERS[owner]}()`,
    );
  }
}

/** Gives `read` a JSON copy of each message, with bytes as base64. */
export function readEach<Read>(
  api: Api,
  list: readonly object[],
  read: (message: SdkObject, index: number) => Read[],
): Read[] {
  const refusal = (problem: string): ConfigValueError =>
    new ConfigValueError(`${CONVERTERS[api]}() ${problem}.`, {
      remedy: "Pass a list of that SDK's messages, as its requests and replies hold them.",
    });
  if (!Array.isArray(list))
    throw refusal(`was given ${isThenable(list) ? "a promise" : kindOf(list)}, not a list`);
  return [...list].flatMap((given, index) => {
    try {
      const message = jsonCopy(given);
      if (!isTable(message)) throw new ShapeError(`it is ${kindOf(message)}`);
      refuseForeign(api, message);
      return read(new SdkObject(api, message), index);
    } catch (error) {
      throw error instanceof ShapeError ? refusal(`cannot read messages[${index}]: ${error.message}`) : error;
    }
  });
}
