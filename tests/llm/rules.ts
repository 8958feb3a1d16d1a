// What each provider refuses in a request's messages, from its SDK's types and its documented errors.
import { ok } from "node:assert";

const listOf = (content) => (typeof content === "string" ? [{ type: "text", text: content }] : content);
const sameItems = (a, b) => JSON.stringify(a.toSorted()) === JSON.stringify(b.toSorted());
const allOf = (value) =>
  value && typeof value === "object" ? [value, ...Object.values(value).flatMap(allOf)] : [];

function chat({ messages, tools, tool_choice, parallel_tool_calls }) {
  ok(tools || (tool_choice ?? parallel_tool_calls) === undefined, "tool settings need tools");
  let open = [];
  for (const { role, content, tool_calls: calls, tool_call_id: id } of messages) {
    ok(role === "tool" ? open.includes(id) : open.length === 0, "each call is followed by its result");
    open = role === "tool" ? open.toSpliced(open.indexOf(id), 1) : (calls ?? []).map((call) => call.id);
    ok(
      calls?.length !== 0 && (typeof content === "string" || content?.length > 0 || calls),
      "an empty message",
    );
    for (const call of calls ?? [])
      ok(
        call.id.length <= 40 && /^[\w-]+$/.test((call.function ?? call.custom).name),
        "a bad call id or name",
      );
    const types = role === "user" ? /^(text|image_url|input_audio|file)$/ : /^(text|refusal)$/;
    for (const part of listOf(content ?? []))
      ok(types.test(part.type), `no ${part.type} in the role ${role}`);
  }
}

function responses({ input }) {
  const ids = (type) => input.filter((item) => type.test(item.type)).map((item) => item.call_id);
  const calls = ids(/^(function|custom_tool)_call$/);
  ok(sameItems(calls, ids(/^(function|custom_tool)_call_output$/)), "each call has one output");
  ok(new Set(calls).size === calls.length && calls.every((id) => id.length <= 64), "a bad call id");
  for (const [index, item] of input.entries()) {
    const next = input[index + 1];
    if (item.type === "reasoning")
      ok(next?.role === "assistant" || /_call$/.test(next?.type), "reasoning without its following item");
    ok(!("parsed_arguments" in item), "unknown parameter parsed_arguments");
    if (!item.role || typeof item.content === "string") continue;
    const types = item.role === "assistant" ? /^(output_text|refusal)$/ : /^input_/;
    for (const part of item.content ?? [])
      ok(types.test(part.type), `no ${part.type} in the role ${item.role}`);
  }
}

function anthropic(request) {
  const { messages, system = [], tools = [], model } = request;
  const idsOf = (message, key) =>
    listOf(message?.content ?? []).flatMap((block) => (/^tool_/.test(block.type) && block[key]) || []);
  const calls = messages.flatMap((message) => idsOf(message, "id"));
  ok(new Set(calls).size === calls.length && calls.every((id) => /^[\w-]+$/.test(id)), "a bad tool_use id");
  let open = [];
  for (const [index, message] of messages.entries()) {
    const [before, after] = [messages[index - 1], messages[index + 1]];
    const blocks = listOf(message.content);
    ok(sameItems(Object.keys(message), ["role", "content"]), "extra inputs are not permitted");
    ok(blocks.length > 0 && blocks.every(({ text }) => text?.trim() !== ""), "blank content");
    if (message.role === "system") {
      const isPlaced = before?.role === "user" && (after?.role ?? "assistant") === "assistant";
      ok(isPlaced && !/-4-5/.test(model), "a misplaced system message");
    }
    if (message.role === "assistant") open.push(...idsOf(message, "id"));
    else {
      const results = idsOf({ content: blocks.slice(0, open.length) }, "tool_use_id");
      ok(
        sameItems(open, results) && idsOf(message, "tool_use_id").length === open.length,
        "results must open the next turn",
      );
      open = [];
    }
  }
  const marks = allOf([tools, system, messages, { cache_control: request.cache_control }]).flatMap(
    (one) => one.cache_control ?? [],
  );
  ok(marks.length <= 4, "more than four cache marks");
  ok(
    /^1*5*$/.test(marks.map(({ ttl = "5m" }) => ttl[0]).join("")),
    "a short-lived mark before a long-lived one",
  );
}

function gemini({ contents }) {
  const named = (content, key) => content.parts.flatMap((part) => part[key]?.name ?? []);
  let open = [];
  for (const content of contents) {
    ok(/^(user|model)$/.test(content.role) && content.parts.length > 0, "a bad role, or no parts");
    ok(
      content.parts.every((part) => part.text !== "" || part.thoughtSignature),
      "empty text",
    );
    const call = content.parts.find((part) => part.functionCall);
    ok(!call || call.thoughtSignature, "a function call is missing its thought signature");
    if (content.role === "model") open.push(...named(content, "functionCall"));
    else {
      ok(sameItems(open, named(content, "functionResponse")), "as many responses as calls");
      open = [];
    }
  }
}

const checked = (check) => (request) => {
  ok(
    allOf(request)
      .flatMap(Object.entries)
      .flat()
      .every((one) => typeof one !== "string" || one.isWellFormed()),
    "a lone surrogate",
  );
  check(request);
};

export const RULES = {
  chat: checked(chat),
  responses: checked(responses),
  anthropic: checked(anthropic),
  gemini: checked(gemini),
};
