import { expect, test } from "vitest";
import { casesOf, standIn, tested } from "./harness.js";

const PROMPT = `---
model: small
tools: [{ name: look_up, parameters: { type: object, properties: { order: { type: string }, fast: { type: boolean } } } }]
response_schema:
  type: object
  required: [queue]
  properties:
    queue: { type: string }
    urgent: { type: boolean }
    customer: { type: object, properties: { name: { type: string }, vip: { type: boolean } } }
    items: { type: array, items: { type: object, properties: { sku: { type: string } } } }
---
<|system|>
Sort it.
<|user|>
I was charged twice.`;
const REPLY = {
  text: '{"queue": "billing", "customer": {"name": "Ada"}, "items": []}',
  tool_calls: [{ name: "look_up", arguments: { order: "7" } }],
};

async function resultOf(assertion, reply = REPLY, prompt = PROMPT, options = {}) {
  const { run } = tested({ "prompts/a.md": prompt, "prompts/a.cases.yaml": casesOf(assertion) }, options);
  const [{ assertions, passed }] = await run({ model: standIn(reply) });
  expect(passed).toBe(assertions[0].status === "passed");
  return assertions[0];
}

test.each([
  "'charged' in text and tokens < 500",
  "parsed.queue == 'billing'",
  "messages[0].role == 'system' and messages | length == 2 and messages.length == 2",
  "messages[0].name is undefined",
  "config.model == 'small' and config.seed is undefined and 'top_p' not in config",
  "config.seed | default(1) == 1",
  "not parsed.urgent and not parsed.customer.vip",
  "parsed.items | selectattr('sku', 'eq', 'x') | list | length == 0",
  "not parsed.items or parsed.items[0].sku == 'x'",
  "parsed.keys() | list | length == 3",
  "reply.strip().startswith('{')",
  "tool_calls[0].name == 'look_up' and tool_calls[0].arguments.order == '7' and not tool_calls[0].arguments.fast",
  "tool_calls | map(attribute='arguments.order') | list == ['7']",
  "'}}' not in text",
  "tool_calls | length < 2 or tool_calls[1].arguments.of_another_tool",
])("%s holds", async (assertion) => {
  expect(await resultOf(assertion)).toMatchObject({ status: "passed" });
});

test.each([
  ["parsed.queue == 'repairs'", { "parsed.queue": "billing" }],
  ["messages | length > 2", { "messages | length": 2 }],
  ["tokens > 500 or config.model.startswith('big')", { tokens: expect.any(Number), "config.model": "small" }],
  ["parsed.urgent", {}],
])("%s fails, and gives its values", async (assertion, values) => {
  expect(await resultOf(assertion)).toMatchObject({ status: "failed", values });
});

test.each([
  ["'x' not in repyl", 'Did you mean "reply"'],
  ["not repyl", 'no "repyl"'],
  ["tokens > 0 or txet", 'no "txet"'],
  ["secrets.KEY is undefined", 'no "secrets"'],
  ["not parsed.urgnet", 'Did you mean "urgent"'],
  ["parsed.qeue != 'x'", 'no field "qeue"'],
  ["parsed.urgnet is undefined", 'no field "urgnet"'],
  ["parsed.urgnet | default(true)", 'no field "urgnet"'],
  ["not parsed.get('urgnet')", 'no field "urgnet"'],
  ["'urgnet' not in parsed", 'no field "urgnet"'],
  ["not parsed.vip", 'no field "vip"'],
  ["parsed.queue or parsed.customer.nmae", 'no field "nmae"'],
  ["not parsed.items or parsed.items[0].sk == 'x'", 'no field "sk"'],
  ["not parsed.items | selectattr('sk') | list", 'field "sk"'],
  ["not config.modle", 'Did you mean "model"'],
  ["not messages | selectattr('rol') | list", 'field "rol"'],
  ["not (messages | last).contnet", 'no field "contnet"'],
  ["not tool_calls[0].arguments.fats", 'no field "fats"'],
  ["not tool_calls[5].nmae", 'no field "nmae"'],
  ["reply.strip", "add brackets"],
  ["reply.queue == 'billing'", "write parsed.queue"],
  ["not reply.lenght", 'no field "lenght"'],
  ["text | lenght > 0", 'no filter "lenght"'],
  ["true", "the same whatever"],
  ["'charged'", "the same whatever"],
  ["reply == 'a' or 'b'", "the same whatever"],
  ["'x' in text, 'y' in text", "the same whatever"],
  ["'x' in 'text'", "the same whatever"],
  ["{{ tokens > 1 }}", "Remove the braces"],
  ["text }}{{ text", "one expression"],
  ["text ==", "not a Jinja expression"],
  ["The reply says sorry", "use a judge"],
  ["‘sorry’ in reply", "straight quotes"],
  ["text.constructor('x')", "not a method"],
])("%s is an error", async (assertion, words) => {
  const { status, problem } = await resultOf(assertion);
  expect(status).toBe("error");
  expect(`${problem.message} ${problem.remedy}`).toContain(words);
  expect(problem.at).toMatchObject({ file: "prompts/a.cases.yaml", line: 1 });
});

test("without a schema, parsed is the JSON in the reply, and only a test allows a field to be absent", async () => {
  const statusOf = async (assertion) => (await resultOf(assertion, 'Here: {"a": 1}', "Hi")).status;
  expect(
    await statusOf("parsed.a == 1 and parsed.b is undefined and 'c' not in parsed and not parsed.get('d')"),
  ).toBe("passed");
  expect(await statusOf("not parsed.b")).toBe("error");
});

test("a reply that does not fit the schema fails what reads parsed, and shows the reply", async () => {
  expect(await resultOf("not parsed.urgent", "Sorry.")).toMatchObject({
    status: "error",
    problem: { code: "ERR_PROMPT_RESPONSE" },
    values: { reply: "Sorry." },
  });
  expect((await resultOf("reply == 'Sorry.'", "Sorry.")).status).toBe("passed");
});

test("an assertion is strict though templates are not, and has the application's filters and tokenizer", async () => {
  const options = { undefined: "empty", filters: { twice: (n) => n * 2 }, tokenizer: () => 21 };
  expect((await resultOf("tokens | twice == 42", "", "Hi", options)).status).toBe("passed");
  expect((await resultOf("messages[3] != 'x'", "", "Hi", options)).status).toBe("error");
});

async function judged(
  verdict,
  judge = "Is {{ reply }} {{ quality }}, given {{ q }}?",
  variables = { quality: "kind" },
) {
  const cases = [{ name: "one", variables: { q: "why" }, assert: [{ judge: "_judge", variables }] }];
  const { run } = tested({
    "prompts/a.md": "{{ q }}",
    "prompts/_judge.md": judge,
    "prompts/a.cases.yaml": JSON.stringify(cases),
  });
  const model = standIn(({ name }) => (name === "a" ? "because" : verdict));
  return { ...(await run({ model }))[0].assertions[0], asked: model.asked.map(({ text }) => text) };
}

test("a judge sees the reply, the case's variables and its own", async () => {
  expect((await judged("PASS")).asked).toEqual(["why", "Is because kind, given why?"]);
  expect((await judged("PASS", "{{ text }}", {})).asked).toEqual(["why"]);
});

test.each([
  ["PASS", "passed"],
  ["**Yes**, it is.", "passed"],
  ["It is kind.\nVerdict: PASS", "passed"],
  ['```json\n{"pass": true}\n```', "passed"],
  ["FAIL It is rude.", "failed"],
  ["no", "failed"],
  ['{"pass": false, "reason": "Rude."}', "failed"],
  ["No problems were found", "error"],
  ["Passable", "error"],
  ["PASS or FAIL? I cannot tell.", "error"],
  ["Yes, at first.\nFAIL", "error"],
  ['{"pass": "false"}', "error"],
  ["", "error"],
])("the verdict %j is %s", async (verdict, status) => {
  expect((await judged(verdict)).status).toBe(status);
});

test("a judge that is blind, or is given a variable that it does not read, is an error", async () => {
  expect((await judged("PASS", "Say PASS.", {})).problem.message).toContain("does not see");
  expect(
    (await judged("PASS", "{{ reply }} {{ quality | default('') }}", { qualty: 1 })).problem.remedy,
  ).toContain('"quality"');
});

test("dropped has what a budget left out", async () => {
  const prompt = "{% budget 5 %}Sort it.{% optional name='notes' %}{{ 'note ' * 20 }}{% endoptional %}";
  const statusOf = async (assertion) => (await resultOf(assertion, REPLY, prompt)).status;
  expect(await statusOf("dropped[0].name == 'notes' and not dropped[0].messages")).toBe("passed");
  expect(await statusOf("not dropped")).toBe("failed");
  expect(await resultOf("not dropped")).toMatchObject({ status: "passed" });
});

test("tokens counts tool calls, as maxTokens does", async () => {
  const history = [
    { role: "assistant", content: "", toolCalls: [{ id: "1", name: "find", arguments: "x".repeat(900) }] },
    { role: "tool", toolCallId: "1", content: "ok" },
  ];
  const { run } = tested(
    {
      "prompts/a.md": "{% messages history %}",
      "prompts/a.cases.yaml": JSON.stringify([
        { name: "one", variables: { history }, assert: "tokens > 900" },
      ]),
    },
    { tokenizer: (text) => text.length },
  );
  expect(await run()).toMatchObject([{ passed: true }]);
});

test("a misspelt judge is an error that names the right one", async () => {
  const { run } = tested({
    "prompts/a.md": "x",
    "prompts/_fair.md": "{{ text }}",
    "prompts/a.cases.yaml": casesOf({ judge: "_fiar" }),
  });
  expect((await run())[0].assertions[0].problem.remedy).toContain('"_fair"');
});

test("a judge is found in the prompt's folder, or by its full name", async () => {
  const { run } = tested({
    "prompts/s/a.md": "x",
    "prompts/s/a.cases.yaml": casesOf({ judge: "near" }, { judge: "top" }, { judge: "other.far" }),
    "prompts/s/near.md": "1 {{ text }}",
    "prompts/near.md": "hidden {{ text }}",
    "prompts/top.md": "2 {{ text }}",
    "prompts/other/far.md": "3 {{ text }}",
  });
  const model = standIn("PASS");
  await run({ model }, "s.a");
  expect(model.asked.map(({ text }) => text)).toEqual(["1 x", "2 x", "3 x"]);
});
