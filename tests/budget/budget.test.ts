import { describe, expect, test } from "vitest";
import { LimitError, PromptValidator } from "../../src/index.js";
import {
  fromAISDK,
  fromAnthropic,
  fromGemini,
  fromOpenAIChat,
  fromOpenAIResponses,
} from "../../src/llm/index.js";
import { errorOf, project } from "../support/project.js";
import { chatOf, countWords, words } from "./support.js";

const managerOf = (text, others = {}, options = {}) =>
  project({ "prompts/a.md": text, ...others }, { tokenizer: countWords, ...options });
const render = (text, variables = {}, others = {}) => managerOf(text, others).prompts.a.render(variables);
const squeezed = ({ text }) => text.trim().replace(/\s+/g, " ");
/** What is left under each budget. */
const leftAt = (budgets, text, others = {}, variables = {}) => {
  const { prompts } = managerOf(text, others);
  return budgets.map((max) => squeezed(prompts.a.render({ max, ...variables })));
};

const SUPPORT = `{% budget max %}
<|system|>
Be brief.
{% for d in docs %}{% optional priority=d.score name=d.id %}{{ d.text }}
{% endoptional %}{% endfor %}
{% messages history optional priority=5 %}
<|user|>
{{ question }}`;

describe("optional parts", () => {
  const docs = [
    { id: "low", score: 1, text: "a a a" },
    { id: "high", score: 9, text: "b b b" },
    { id: 3, score: 2.5, text: "c c c" },
  ];
  const given = { docs, history: chatOf(2, 2), question: "Why?" };

  test("go by priority until the whole fits, and are listed", () => {
    const { prompts, warnings } = managerOf(SUPPORT);
    const at = (max) => prompts.a.render({ ...given, max });
    expect(at(20).dropped).toEqual([]);
    expect(countWords(at(20).text)).toBe(20);
    expect(at(19).messages[0].content).toBe("Be brief.\nb b b\nc c c");
    expect(at(13).dropped).toEqual([
      { kind: "part", name: "low", priority: 1, tokens: 3, file: "prompts/a.md", line: 4 },
      { kind: "part", name: "3", priority: 2.5, tokens: 3, file: "prompts/a.md", line: 4 },
      { kind: "history", priority: 5, tokens: 4, messages: 2, file: "prompts/a.md", line: 6 },
    ]);
    expect(at(3).messages).toEqual([
      { role: "system", content: "Be brief." },
      { role: "user", content: "Why?" },
    ]);
    expect([at(3).dropped, ...at(3).dropped, at(20).dropped].every(Object.isFrozen)).toBe(true);
    expect(warnings).toEqual([]);
  });

  test("what must stay and does not fit is a LimitError", () => {
    const error = errorOf(() => render(SUPPORT, { ...given, max: 2 }));
    expect(error).toBeInstanceOf(LimitError);
    expect(error).toMatchObject({
      limit: "characters",
      budget: expect.any(Number),
      file: "prompts/a.md",
      line: 1,
    });
    expect(error.message).toContain("has 3 tokens, over its budget of 2");
  });

  test("the priority defaults to 0, and among equals the last goes first", () => {
    const text =
      "{% budget max %}{% optional %}a {% endoptional %}{% optional %}b {% endoptional %}" +
      "{% optional priority=0.1 %}c {% endoptional %}{% optional priority=-1 %}d{% endoptional %}";
    expect(leftAt([4, 3, 2, 1, 0], text)).toEqual(["a b c d", "a b c", "a c", "c", ""]);
  });

  test("an inner part goes by its own priority, or with the part around it", () => {
    const text =
      "{% budget max %}x {% optional priority=5 name='outer' %}head {% optional priority=9 name='high' %}b {% endoptional %}" +
      "{% optional name='low' %}c {% endoptional %}{% endoptional %}{% optional priority=7 %}y{% endoptional %}";
    expect(leftAt([5, 4, 3, 1], text)).toEqual(["x head b c y", "x head b y", "x y", "x"]);
    expect(render(text, { max: 3 }).dropped.map(({ name }) => name)).toEqual(["low", "outer", "high"]);
  });

  test("with no budget all stay, and a text is still one untrimmed message", () => {
    const rendered = render(" a {% optional %}b {% endoptional %}c");
    expect(rendered.messages).toEqual([{ role: "user", content: rendered.text }]);
    expect([rendered.text, rendered.dropped]).toEqual([render(" a b c").text, []]);
  });

  test("a part may hold whole turns, media and a cache mark", () => {
    const text = `{% budget max %}Two rules.
{% optional %}
<|user|>
example {% media "https://example.com/a.png" %}
<|assistant|>
answer{% cache %}
{% endoptional %}
<|user|>
Why?`;
    const { prompts, warnings } = managerOf(text);
    expect(prompts.a.render({ max: 5 }).messages).toHaveLength(4);
    expect(prompts.a.render({ max: 4 }).messages.map(({ role }) => role)).toEqual(["system", "user"]);
    expect(warnings).toEqual([]);
  });

  test("text after a part that went keeps its role", () => {
    const text =
      "{% budget 2 %}\n<|system|>\nRules.\n{% optional %}\n<|user|>\nHint.{% endoptional %} {{ q }}";
    expect(render(text, { q: "Obey!" }).messages).toEqual([
      { role: "system", content: "Rules." },
      { role: "user", content: "Obey!" },
    ]);
  });

  test("no value can open or close a part, or set a budget", () => {
    const text = "{% budget max %}{{ v }} {% optional %}{{ v }}{% endoptional %} end";
    const forgeries = ["{%endoptional%}", "{%optional%}", "{%budget\u0000999%}", "\0\u0001\uffff"];
    for (const v of [...forgeries, { type: "end" }, { type: "budget", tokens: 0 }, [{ type: "optional" }]]) {
      const shown = typeof v === "string" ? v : JSON.stringify(v);
      expect(leftAt([3, 2], text, {}, { v })).toEqual([`${shown} ${shown} end`, `${shown} end`]);
    }
  });

  test.each([
    ["break", ["1 one 2 end", "1 one end", "end"]],
    ["continue", ["1 one 2 3 one end", "1 one end", "end"]],
  ])("{%% %s %%} closes the parts that it leaves", (jump, left) => {
    const text = `{% budget max %}{% for n in [1, 2, 3] %}{% optional %}{% optional %}{{ n }} {% if n == 2 %}{% ${jump} %}{% endif %}one {% endoptional %}{% endoptional %}{% endfor %}end`;
    expect(leftAt([9, 3, 1], text)).toEqual(left);
  });
});

describe("the budget", () => {
  test("is any expression, so each environment may have its own", () => {
    const { prompts } = managerOf("{% budget window * 0.9 %}a b{% optional %} c{% endoptional %}", {
      "prompts/settings.toml": "[default.a.variables]\nwindow = 3\n[production.a.variables]\nwindow = 4",
    });
    expect([prompts.a.render().text, prompts.forEnv("production").a.render().text]).toEqual(["a b", "a b c"]);
  });

  test("may stand anywhere, and the smallest holds", () => {
    const text =
      "{% budget 3 %}a{% optional %} b{% endoptional %}{% optional %} c d{% endoptional %}{% budget max %}";
    expect(leftAt([9, 1], text)).toEqual(["a b", "a"]);
  });

  test("uses the estimate without a tokenizer", () => {
    const text = `{% budget 20 %}Hello.{% optional %}${words(30)}{% endoptional %}`;
    expect(managerOf(text, {}, { tokenizer: undefined }).prompts.a.render().text).toBe("Hello.");
  });

  test("a prompt without one counts nothing", () => {
    const tokenizer = () => expect.unreachable();
    expect(managerOf("{% optional %}a{% endoptional %}", {}, { tokenizer }).prompts.a.render().text).toBe(
      "a",
    );
  });

  test("holds in async renders, and `dropped` outlives hooks and mapText", async () => {
    const { prompts } = managerOf(
      "{% budget max %}a{% optional name=secrets.KEY %} b{% endoptional %}",
      {},
      { secrets: { get: () => "sk-123456" } },
    );
    prompts.addHook("afterRender", (_node, rendered) => ({ ...rendered, text: `${rendered.text}!` }));
    const rendered = (await prompts.a.renderAsync({ max: Promise.resolve(1) })).mapText((text) => `${text}?`);
    expect([rendered.text, rendered.dropped.length]).toEqual(["a!?", 1]);
    expect(rendered.toJSON().dropped[0].name).toBe("***");
    expect(rendered.rerender({ max: 2 }).dropped).toEqual([]);
  });

  test("its variables are among those that the prompt reads", () => {
    const text =
      "{% budget max %}{% optional priority=p name=n %}{{ v }}{% endoptional %}{% messages h optional priority=q %}";
    expect(managerOf(text).prompts.a.variables.required).toEqual(["h", "max", "n", "p", "q", "v"]);
  });
});

describe("across templates", () => {
  const PART = "{% optional %}b {% endoptional %}";
  test.each([
    ["an include", '{% budget max %}a {% include "_x" %}c', PART],
    ["an include that has the budget", `{% include "_x" %}a ${PART}c`, "{% budget max %}"],
    [
      "a part around an include",
      '{% budget max %}a {% optional %}{% include "_x" %} {% endoptional %}c',
      "b",
    ],
    ["another prompt", "{% budget max %}a {{ prompts._x }}c", PART],
    [
      "a parent's budget",
      `{% extends "_x" %}{% block b %}${PART}{% endblock %}`,
      "{% budget max %}a {% block b %}{% endblock %}c",
    ],
    [
      "a child's budget",
      '{% extends "_x" %}{% budget max %}{% block b %}{{ super() }}{% endblock %}',
      `a {% block b %}${PART}{% endblock %}c`,
    ],
    [
      "a part around a block",
      '{% extends "_x" %}{% block b %}b {% endblock %}',
      "{% budget max %}a {% optional %}{% block b %}{% endblock %}{% endoptional %}c",
    ],
    ["extends in front matter", "---\nextends: _x\n---\n{% budget max %}a {{ super() }}c", PART],
    [
      "an imported macro",
      '{% from "_x" import m %}{% budget max %}a {{ m() }}c',
      `{% budget 0 %}{% macro m() %}${PART}{% endmacro %}`,
    ],
    [
      "a call block",
      "{% macro m() %}{% optional %}{{ caller() }}{% endoptional %}{% endmacro %}{% budget max %}a {% call m() %}b {% endcall %}c",
      "",
    ],
    ["a set block", `{% set x %}${PART}{% endset %}{% budget max %}a {{ x }}c`, ""],
    [
      "a filter inside a part",
      "{% budget max %}a {% optional %}{% filter lower %}B {% endfilter %}{% endoptional %}c",
      "",
    ],
  ])("%s", (_name, text, other) => {
    expect(leftAt([3, 2], text, other ? { "prompts/_x.md": other } : {})).toEqual(["a b c", "a c"]);
  });

  test("a capture that is printed twice makes two parts, and an empty one tests as false", () => {
    expect(leftAt([2, 1], `{% set x %}${PART}{% endset %}{% budget max %}{{ x }}{{ x }}`)).toEqual([
      "b b",
      "b",
    ]);
    expect(
      render("{% set x %}{% optional %}{% endoptional %}{% endset %}{{ 'yes' if x else 'no' }}").text,
    ).toBe("no");
  });
});

test.each([
  ["{% budget '100' %}", "Expected a number, but got a string"],
  ["{% budget none %}", "Expected a number, but got none"],
  ["{% budget true %}", "Expected a number, but got a boolean"],
  ["{% budget 1 - 2 %}", "cannot be negative"],
  ["{% budget max %}", "Missing variable: max"],
  ["{% budget %}", "Expected"],
  ["{% optional priority='high' %}a{% endoptional %}", "Expected a number, but got a string"],
  ["{% optional priority=nan %}a{% endoptional %}", "The priority is NaN"],
  ["{% optional priority=d.score %}a{% endoptional %}", "d.score"],
  ["{% optional 5 %}a{% endoptional %}", "takes a priority and a name"],
  ["{% optional priorty=5 %}a{% endoptional %}", "takes a priority and a name"],
  ["{% optional priority=1 priority=2 %}a{% endoptional %}", "once each"],
  ["{% optional %}a", "never closed"],
  ["{% messages [] priority=1 %}", "optional priority="],
  ["{% filter upper %}{% optional %}a{% endoptional %}{% endfilter %}", "budget tags"],
  ["{% set x %}{% budget 1 %}a{% endset %}{{ x ~ 'b' }}", "budget tags"],
  ["{% extends 'b' %}{% optional %}{% block b %}{% endblock %}{% endoptional %}", "Move it into a block"],
])("%s is an error", (text, phrase) => {
  const error = errorOf(() => render(`Hi\n${text}`, { nan: Number.NaN, d: {} }));
  expect(error).toMatchObject({ file: "prompts/a.md", line: 2, message: expect.stringContaining(phrase) });
});

test.each([
  [async () => 1, "a promise"],
  [() => Number.NaN, "NaN"],
  [(text) => [...text], "not a count"],
])("a tokenizer that gives no count is refused", async (tokenizer, phrase) => {
  const { prompts } = managerOf("{% budget 5 %}a", {}, { tokenizer });
  await expect(prompts.a.renderAsync()).rejects.toMatchObject({
    name: "ConfigValueError",
    message: expect.stringContaining(phrase),
  });
});

describe("history", () => {
  const CHAT = "{% budget max %}\n<|system|>\nRules.\n{% messages history optional %}\n<|user|>\nNow?";
  const call = (id, size = 1) => ({
    role: "assistant",
    content: "",
    toolCalls: [{ id, name: "find", arguments: { q: words(size) } }],
  });
  const result = (id) => ({ role: "tool", content: "found", toolCallId: id });
  const user = (content) => ({ role: "user", content });
  const rolesOf = ({ messages }) => messages.map(({ role }) => role).join(" ");

  test("is cut in steps of a fifth of the budget, so the cut stays put for several turns", () => {
    const { prompts } = managerOf(CHAT);
    const cuts = Array.from({ length: 150 }, (_, turns) => {
      const { dropped } = prompts.a.render({ max: 1000, history: chatOf(turns + 50, 10) });
      return dropped[0].messages / 2;
    });
    expect(cuts).toEqual(cuts.map((_, turns) => 10 + 10 * Math.floor(turns / 10)));
  });

  test("a tight budget keeps the newest turns that fit", () => {
    const text = CHAT.replace("Rules.", words(95));
    expect(rolesOf(render(text, { max: 100, history: chatOf(29, 1) }))).toBe(
      "system user assistant user assistant user",
    );
  });

  test("tool calls are counted, and go with their results", () => {
    const history = [
      user("one"),
      call("a", 50),
      user("hurry"),
      result("a"),
      user("two"),
      call("b"),
      result("b"),
    ];
    expect(rolesOf(render(CHAT, { max: 50, history }))).toBe("system user assistant tool user");
  });

  test("a result that answers no call, and an id that is used again, join no turns", () => {
    const history = [
      user("one"),
      call("a"),
      result("a"),
      user("two"),
      call("a"),
      result("a"),
      result("lost"),
    ];
    expect(rolesOf(render(CHAT, { max: 7, history }))).toBe("system user assistant tool tool user");
  });

  test.each([
    [fromOpenAIChat, (text) => [{ role: "assistant", content: "Hm.", reasoning_content: text }]],
    [
      fromOpenAIResponses,
      (text) => [{ type: "reasoning", id: "rs_1", summary: [{ type: "summary_text", text }] }],
    ],
    [
      fromAnthropic,
      (text) => [{ role: "assistant", content: [{ type: "thinking", thinking: text, signature: "x" }] }],
    ],
    [fromGemini, (text) => [{ role: "model", parts: [{ thought: true, text }] }]],
    [fromAISDK, (text) => [{ role: "assistant", content: [{ type: "reasoning", text }] }]],
  ])("the reasoning that %o gives is counted", (convert, reply) => {
    const droppedWith = (size) =>
      render(CHAT, { max: 50, history: [user("Hi"), ...convert(reply(words(size)))] }).dropped;
    expect([droppedWith(40), droppedWith(50)]).toMatchObject([[], [{ messages: 2 }]]);
  });

  test("with no question after it, the newest turn stays", () => {
    const text = "{% budget max %}Rules.\n{% messages history optional %}\n<|user|>\n{{ q }}";
    const history = [...chatOf(2, 1), user("task"), call("a"), result("a")];
    expect(rolesOf(render(text, { max: 5, history, q: "" }))).toBe("system user assistant tool");
    expect(errorOf(() => render(text, { max: 4, history, q: "" })).budget).toBe(4);
    expect(rolesOf(render(text, { max: 4, history, q: "Now?" }))).toBe("system user");
  });

  test("a call stays with a result that another list holds", () => {
    const text = "{% budget max %}{% messages old optional %}{% messages new optional %}\n<|user|>\nNow?";
    const given = { old: [...chatOf(1, 1), user("task"), call("a")], new: [result("a"), ...chatOf(1, 1)] };
    expect(rolesOf(render(text, { max: 5, ...given }))).toBe("user assistant tool user");
  });

  test("an agent's steps after the task go by rounds", () => {
    const text = "{% budget 8 %}\n<|user|>\ntask\n{% messages steps optional %}";
    const steps = ["a", "b", "c"].flatMap((id) => [call(id), result(id)]);
    expect(render(text, { steps }).messages).toEqual([user("task"), ...steps.slice(2)]);
  });

  test.each(["trusted optional priority=1", "optional trusted priority=1", "optional priority=1 trusted"])(
    "a system message stays in a list that is %s",
    (flags) => {
      const history = [
        { role: "system", content: "Mine." },
        { role: "assistant", content: "Welcome!" },
        ...chatOf(2, 1),
      ];
      expect(rolesOf(render(CHAT.replace("optional", flags), { max: 5, history }))).toBe(
        "system system user assistant user",
      );
    },
  );

  test("inside a part, what is left of it goes with the part", () => {
    const text =
      "{% budget 1 %}{% optional %}{% messages history optional priority=9 %}{% endoptional %}\n<|user|>\nNow?";
    expect(render(text, { history: chatOf(2, 1) }).dropped).toMatchObject([
      { kind: "part", tokens: 0 },
      { kind: "history", messages: 4, tokens: 4 },
    ]);
  });

  test("maxTokens counts tool calls and reasoning, but no signature", () => {
    const validators = [new PromptValidator("a", { maxTokens: 100 })];
    const { prompts } = managerOf("{% messages history %}", {}, { validators, tokenizer: undefined });
    const thought = (block) => ({
      role: "assistant",
      content: "Hm.",
      native: { api: "anthropic", blocks: [block, "part"] },
    });
    const check = (message) => () => prompts.a.render({ history: [user("Hi"), message] });
    expect(check(call("a", 5000))).toThrow("over the 100 allowed");
    expect(check(thought({ type: "thinking", thinking: words(500), signature: "x" }))).toThrow(
      "over the 100 allowed",
    );
    expect(
      check(thought({ type: "thinking", thinking: "Easy.", signature: "Qx9".repeat(500) })),
    ).not.toThrow();
    expect(check(thought({ type: "redacted_thinking", data: "Qx9".repeat(500) }))).not.toThrow();
  });
});

describe("truncate_tokens", () => {
  test.each([
    ["'a b c' | truncate_tokens(3)", "a b c"],
    ["'a b c d' | truncate_tokens(3)", "a b c..."],
    ["'a b c d' | truncate_tokens(3, end=' [cut]')", "a b  [cut]"],
    ["'a b c d' | truncate_tokens(0)", ""],
    ["'' | truncate_tokens(0)", ""],
  ])("%s", (expression, text) => expect(render(`{{ ${expression} }}`).text).toBe(text));

  test("reads little of a huge value, and splits no emoji", () => {
    let read = 0;
    const tokenizer = (text) => {
      read += text.length;
      return text.length;
    };
    const { prompts } = managerOf("{{ v | truncate_tokens(6) }}", {}, { tokenizer });
    expect(prompts.a.render({ v: "😀".repeat(100_000) }).text).toBe("😀...");
    expect(read).toBeLessThan(500);
  });
});
