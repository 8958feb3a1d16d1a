import { describe, expect, test, vi } from "vitest";
import { compileRaw } from "../../src/compiler/compile.js";
import { errorOf, output, run, type Setup, sourceOf, templateOf } from "./harness.js";

const files = {
  shots: "{% for shot in shots %}\n<|user|>\n{{ shot }}{% else %}{{ otherwise }}{% endfor %}",
  lib: "{% macro each(shots) %}{% for shot in shots %}\n<|user|>\n{{ shot }}{% endfor %}{% endmacro %}{% macro plain() %}P{% endmacro %}",
  turn: "<|user|>\n{{ q }}",
  "main^": "<|system|>\nBase",
  base: "<|system|>\n{% block s %}S{% endblock %}",
};

function turns(text: string, variables = {}, setup: Setup = {}) {
  const { messages } = output(text, { q: "Q", ...variables }, { files, ...setup });
  return messages?.map(({ role, name, content }) => `${role}${name ? `(${name})` : ""}:${content}`).join("|");
}

describe("markers", () => {
  test.each([
    [
      "Intro\n<|developer|>\n D \n\n  <|user ada|>\t\n{{ q }}\n<|assistant|>\n\n<|user|>",
      "system:Intro|developer:D|user(ada):Q",
    ],
    ["{% for x in 'ab' %}\n<|user|>\n{{ x }}{% endfor %}", "user:a|user:b"],
    ["Intro{% for x in [] %}\n<|user|>\n{% endfor %}", "system:Intro"],
    [
      "A {%- if q -%}\n  <|user|>\n  {%- endif -%} B {{- q -}}\n<|assistant|>\n{{- q }}",
      "system:A|user:BQ|assistant:Q",
    ],
    ["A\n{% include 'turn' %}!", "system:A|user:Q!"],
    ["{{ super() }} more\n{{ prompts.turn }}", "system:Base more|user:Q"],
    ["{% macro t(x) %}\n<|user|>\n{{ x }}{% endmacro %}{{ t(1) }}{{ t(2) if q }}", "user:1|user:2"],
    ["{% set t %}\n<|user|>\nU{% endset %}S{{ t }}{{ t | default('') }}", "system:S|user:U|user:U"],
    [
      "{% macro m() %}S{{ caller() }}{% endmacro %}{% call m() %}\n<|user|>\nU{% endcall %}",
      "system:S|user:U",
    ],
    ["{% for x in [[[]]] recursive %}\n<|user|>\n{{ loop.depth }}{{ loop(x) }}{% endfor %}", "user:1|user:2"],
    ["{% extends 'base' %}{% block s %}{{ super() }}\n<|user|>\nU{% endblock %}", "system:S|user:U"],
    ["{% from 'lib' import each %}Intro{{ each([1]) }}", "system:Intro|user:1"],
    ["{% from 'lib' import each %}Intro{{ each([]) }}", "system:Intro"],
    ["<|user|>\n{% macro m() %}a{% endmacro %}{{ m() | upper }}", "user:A"],
  ])("%j", (text, expected) => {
    expect(turns(text)).toBe(expected);
    expect(turns(text, {}, { trimBlocks: true, lstripBlocks: true })).toBe(expected);
  });

  test.each([
    " plain ",
    "{% from 'lib' import each, plain %}{{ plain() }}",
    "{% raw %}\n<|user|>\n{% endraw %}",
    "{#\n<|user|>\n#}",
    "{{ '\n<|user|>\n' }}",
    "{{ q }}<|user|>",
    "Say <|user|> to start",
    "<|im_start|>\n<|endoftext|>\n<|end|>\n<|user_id|>",
  ])("%j has none", (text) => {
    expect(turns(text)).toBeUndefined();
  });

  test.each([
    "<|System|>",
    "<|tool|>",
    "<|human|>",
    "<| user |>",
    "<|asistant|>",
    "<|/user|>",
    "<|user>",
    "<user|>",
    "<|user|",
    "<|user Ada Lovelace|>",
    "<|user {{ q }}|>",
    "{% if q %}<|user|>{% endif %}",
    "<|user|> {# note #}",
    "{% if q %}<|user|>{% else %}<|assistant|>{% endif %}",
    "<|user|>{% if q\n%}{% endif %}",
  ])("the slip %s is refused", (line) => {
    const error = errorOf(`a\n${line}\nb`);
    expect(error).toMatchObject({ name: "TemplateError", line: 2 });
    expect(error.message).toContain("{% raw %}");
  });

  test.each([
    "{{ prompts.turn | upper }}",
    "{{ super() ~ 'a' }}",
    "{{ prompts.turn + 'a' }}",
    "{{ [prompts.turn] | join }}",
    "{{ prompts.turn.strip() }}",
    "{% set t = prompts.turn %}{% if t.length %}{% endif %}",
    "{{ f(prompts.turn) }}",
    "{% filter trim %}\n<|user|>\n{% endfilter %}",
    "{% filter trim %}{% cache %}{% endfilter %}",
    "{% set t | trim %}{% include 'turn' %}{% endset %}",
  ])("%j does not flatten them", (text) => {
    expect(errorOf(text, { q: "Q", f: String }, { files }).message).toContain("chat markers");
  });

  test.each([
    [[], "", "empty true false true"],
    [[], "None", "some false true true"],
    [["None"], "", "some false false true"],
  ])("output that may hold them is tested as its text: %j, %j", (shots, otherwise, expected) => {
    const text =
      "{% set t = prompts.shots %}{{ 'some' if t else 'empty' }} {{ t == '' }} {{ 'None' == t }} {{ t is string }}";
    expect(output(text, { shots, otherwise }, { files }).text).toBe(expected);
  });

  test("one that extends would drop is refused", () => {
    expect(errorOf("{% extends 'base' %}\n<|user|>\nU", {}, { files })).toMatchObject({
      name: "TemplateError",
      line: 2,
    });
  });

  test("the text joins the messages", () => {
    expect(output("<|system|>\nA\n<|user|>\nB\n").text).toBe("A\n\nB");
  });

  test("a raw template has no markers and no tags", () => {
    const text = "<|user|>\n{{ a }} {% if";
    expect(run({ ...templateOf(""), compiled: compileRaw(sourceOf("raw", text)) })).toEqual({
      text,
      messages: undefined,
    });
  });
});

describe("{% messages %}", () => {
  test("refuses tool_calls that a getter holds", () => {
    class Reply {
      role = "assistant";
      content = "";
      get tool_calls() {
        return [{ id: "1" }];
      }
    }
    expect(errorOf("{% messages h %}", { h: [new Reply()] }).message).toContain("has tool_calls");
  });

  const toolCalls = [
    { id: "1", name: "find", arguments: { q: ["a"] } },
    { id: "2", name: "find", arguments: "{}" },
  ];
  const history = [
    {
      role: "user",
      name: "ada",
      content: [
        { type: "text", text: " {{ a }} " },
        { type: "media", url: "data:,", mimeType: "a/b" },
      ],
    },
    { role: "assistant", content: "", toolCalls },
    { role: "tool", content: " found\n", toolCallId: "1" },
  ];

  test("inserts frozen copies, as they are", () => {
    const { messages = [] } = output("S\n{% messages history %}\n<|user|>\nU", { history });
    expect(messages).toStrictEqual([
      { role: "system", content: "S" },
      ...history,
      { role: "user", content: "U" },
    ]);
    const copied = messages[2]?.toolCalls?.[0]?.arguments as { q: string[] };
    expect([messages, messages[1]?.content, copied.q].map(Object.isFrozen)).toEqual([true, true, true]);
    expect([history, history[0], toolCalls[0]?.arguments].some(Object.isFrozen)).toBe(false);
  });

  test("keeps only the fields of a message, and takes none as absent", () => {
    const given = [{ role: "assistant", content: null, name: null, toolCalls, id: 7 }];
    expect(output("{% messages given %}", { given }).messages).toStrictEqual([history[1]]);
  });

  test.each(["system", "developer"])("needs trust for the role %s", (role) => {
    const list = [{ role, content: "x" }];
    expect(errorOf("{% messages list %}", { list }).message).toContain("trusted");
    expect(turns("{% messages list trusted %}", { list })).toBe(`${role}:x`);
  });

  test("reads a role once, so a getter cannot change it after the check", () => {
    const roles = ["user", "system"];
    const message = Object.defineProperty({ content: "x" }, "role", { get: () => roles.shift() });
    expect(turns("{% messages list %}", { list: [message] })).toBe("user:x");
  });

  test.each([
    ["text", "a list of messages"],
    [{ role: "user", content: "x" }, "a list of messages"],
    [["text"], "list[0] is a string"],
    [[{ content: "x" }], "list[0] has no role"],
    [[{ role: "System", content: "x" }], "unknown role"],
    [[{ role: "user" }], "has no content"],
    [[{ role: "user", content: 1 }], "a number as its content"],
    [[{ role: "user", content: [{ type: "image_url" }] }], "list[0].content[0]"],
    [[{ role: "user", content: "x", toolCalls }], "not the assistant's"],
    [[{ role: "assistant", toolCalls: [{ id: "1" }] }], "list[0].toolCalls[0] has no name"],
    [[{ role: "assistant", content: "", tool_calls: [{}] }], "Convert it to toolCalls"],
  ])("refuses %j", (list, words) => {
    const error = errorOf("\n{% messages list %}", { list });
    expect(error).toMatchObject({ name: "TemplateError", line: 2 });
    expect(error.message).toContain(words);
  });

  test("keeps a frozen copy of what only one API understands", () => {
    const native = { api: "anthropic", blocks: [{ type: "thinking", signature: "s" }] };
    const list = [
      { role: "assistant", content: "A", native },
      {
        role: "assistant",
        content: [{ type: "text", text: "B", native }],
        toolCalls: [{ ...toolCalls[0], native }],
      },
      { role: "tool", content: "C", toolCallId: "1", isError: true },
    ];
    const { messages } = output("{% messages list %}", { list });
    expect(messages).toEqual(list);
    expect([messages[0].native.blocks[0], native].map(Object.isFrozen)).toEqual([true, false]);
  });

  test("gives no role to the text after it", () => {
    const error = errorOf("<|system|>\nS\n{% messages [] %}\n{{ q }}", { q: "from a user" });
    expect(error).toMatchObject({ name: "TemplateError", line: 3 });
  });
});

describe("media and cache marks", () => {
  const text = (words: string, cache?: true) => ({ type: "text", text: words, ...(cache && { cache }) });
  const image = { type: "media", url: "https://example.com/a.png" };

  test.each([
    [
      "<|user|>\n Look:\n{% media url %}\n{% media url, 'image/png' %}\nWell? ",
      [text("Look:\n"), image, { ...image, mimeType: "image/png" }, text("\n\nWell?")],
    ],
    ["<|user|>\n{% media url %}\n", [image]],
    [" A {% media url %} ", [text(" A  "), image]],
    ["<|user|>\nA\n{% cache %}\nB", [text("A\n", true), text("\nB")]],
    ["<|user|>\nA\n{% cache %}\n{% cache %}\n", [text("A", true)]],
    ["<|user|>\nA\n<|assistant|>\n{% cache %}", [text("A", true)]],
    ["{% media url %}{% cache %}", [{ ...image, cache: true }]],
    ["{% messages [{'role': 'user', 'content': ' A '}] %}\n{% cache %}\n", [text(" A ", true)]],
    ["{% cache %}A", "A"],
    ['A{% cache "1h" %}', [{ ...text("A", true), cacheTtl: "1h" }]],
    ["<|user|>\nA\n<|assistant|>\n{% cache '5m' %}", [{ ...text("A", true), cacheTtl: "5m" }]],
  ])("%j", (source, content) => {
    expect(output(source, { url: new URL(image.url) }).messages).toStrictEqual([{ role: "user", content }]);
  });

  test.each(["{% media none %}", "{% media '' %}", "{% media 1 %}", "{% media 'a', 'png' %}"])(
    "%s is refused",
    (source) => {
      expect(errorOf(source).name).toBe("TemplateError");
    },
  );
});

test.each(["1h", '"2h"', "ttl", "60"])("{% cache %s %} is refused", (lifetime) => {
  expect(errorOf(`A{% cache ${lifetime} %}`).message).toContain('{% cache "1h" %}');
});

test("the remedy for a missing history works", () => {
  const { message } = errorOf("{% messages history %}\n<|user|>\nQ", { histroy: [] });
  expect(message).toContain('Did you mean "histroy"');
  const [tag] = /\{% messages history or .*%\}/.exec(message) ?? [];
  expect(turns(`${tag}\n<|user|>\nQ`)).toBe("user:Q");
});

test("another SDK's images, attachments or lone parts are left out with a warning, once", () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  const told = (fields) => {
    warn.mockClear();
    turns("{% messages history %}", { history: [{ role: "user", content: "Look", ...fields }] });
    return warn.mock.calls.map(([message]) => message).join();
  };
  const parts = [{ type: "text", text: "Look" }];
  expect(told({ id: "m1", images: [], parts })).toBe("");
  expect(told({ images: ["aGk="] })).toContain(":1: history[0] has images, which the model does not get.");
  expect(told({ images: ["aGk="] })).toBe("");
  expect(told({ experimental_attachments: [{ url: "https://a.example/a.png" }] })).toContain(
    "has experimental_",
  );
  expect(told({ content: "", parts })).toContain("fromAISDK()");
  warn.mockRestore();
});
