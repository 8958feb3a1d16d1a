import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { PromptValidator } from "../../src/index.js";
import { modelOf } from "../../src/tools/test/model-flags.js";
import { planOf } from "../../src/tools/test/plan.js";
import { Replies } from "../../src/tools/test/replies.js";
import { pruneReplies, runAll } from "../../src/tools/test/run-all.js";
import { casesOf, standIn, tested } from "./harness.js";

const stored = ({ root }) => readFileSync(join(root, "prompts/a.replies"), "utf8");
const FILES = {
  "prompts/a.md": "---\nmodel: small\n---\nHi",
  "prompts/a.cases.yaml": casesOf("reply == 'yes'"),
};

async function recorded(files = FILES, answer = "yes", options = {}) {
  const made = tested(files, options);
  const model = standIn(answer);
  const [result] = await made.run({ model, record: true });
  return { ...made, model, result };
}

async function runWhole({ core, suite }, selection, options) {
  const now = suite();
  const plan = planOf(core, now, {
    names: [],
    cases: [],
    envs: ["development"],
    variants: [],
    repeat: 1,
    ...selection,
  });
  const results = await runAll(core, now, plan, { concurrency: 4, onProgress: () => {}, ...options });
  return { ...plan, results, prune: () => pruneReplies(now, plan, results) };
}

test("a recorded reply is replayed, and is not paid for twice", async () => {
  const { run, model } = await recorded();
  expect(await run()).toMatchObject([{ passed: true, calls: 0 }]);
  expect(await run({ model, record: true, env: "production" })).toMatchObject([{ passed: true, calls: 0 }]);
  expect(model.asked).toHaveLength(1);
});

test("a case that needs no reply calls no model", async () => {
  const { model, result } = await recorded({ ...FILES, "prompts/a.cases.yaml": casesOf("'Hi' in text") });
  expect([result.passed, model.asked]).toEqual([true, []]);
});

test.each([
  ["text", "---\nmodel: small\n---\nHi!"],
  ["model", "---\nmodel: big\n---\nHi"],
  ["setting", "---\nmodel: small\ntemperature: 1\n---\nHi"],
  ["role", "---\nmodel: small\n---\n<|system|>\nHi"],
  ["schema", "---\nmodel: small\nresponse_schema: { type: object, properties: {} }\n---\nHi"],
])("another %s makes it stale, and --record replaces it", async (_what, text) => {
  const made = await recorded();
  made.write({ "prompts/a.md": text });
  expect(await made.run()).toMatchObject([
    {
      passed: false,
      problem: { message: expect.stringContaining("stale"), remedy: expect.stringContaining("--record") },
    },
  ]);
  await made.run({ model: made.model, record: true });
  expect([made.model.asked.length, stored(made).match(/request:/g).length]).toEqual([2, 1]);
});

test("a reply that a local file's model gave is stale elsewhere, and names both models", async () => {
  const made = await recorded({ ...FILES, "prompts.local.toml": '[default.a]\nmodel = "tiny"' });
  const [{ problem }] = await tested({ ...FILES, "prompts/a.replies": stored(made) }).run();
  expect(problem.message).toContain("it came from tiny, and the model is now small");
});

test("a prompt that prints the date is replayed on the day of its recording", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: new Date("2030-01-02T12:00Z") });
  onTestFinished(() => vi.useRealTimers());
  const made = await recorded({
    ...FILES,
    "prompts/a.md": '{% include "_day" %}',
    "prompts/_day.md": "{{ today }}",
  });
  vi.setSystemTime(new Date("2031-05-06T12:00Z"));
  expect(await made.run()).toMatchObject([{ passed: true, rendered: { text: "2030-01-02" } }]);
  made.write({ "prompts/_day.md": "On {{ today }}" });
  expect(await made.run({ model: made.model, record: true })).toMatchObject([
    { rendered: { text: "On 2031-05-06" } },
  ]);
});

test("the model gets the secrets, nothing else does, and a machine without them replays", async () => {
  const files = {
    "prompts/a.md":
      '---\nauth: "@jinja Bearer {{ secrets.WORD }}"\nextra: { mode: 1 }\n---\nNever say {{ secrets.WORD }} or {{ secrets.PIN }}.',
    "prompts/a.cases.yaml": casesOf("'***' not in reply", "text == config"),
  };
  const secrets =
    '[default.secrets]\nWORD = "swordfish"\nPIN = "4711"\n[default.a]\napi_key = "hunter2-key"\nextra.token = "deep-token"';
  const texts = [];
  const made = tested({ ...files, "prompts/.secrets.toml": secrets });
  const model = standIn(({ text, config }, _signal, onText) => {
    onText("It is sword");
    return `${text} ${config.api_key}`;
  });
  const results = await made.run({ model, record: true, onText: (text) => texts.push(text) });
  expect(model.asked[0].text).toBe("Never say swordfish or 4711.");
  expect(JSON.stringify([results, texts]) + stored(made)).not.toMatch(/sword|4711|hunter2|deep-token/);
  const [elsewhere] = await tested({ ...files, "prompts/a.replies": stored(made) }).run();
  expect(elsewhere).toMatchObject({ problem: undefined, reply: { text: "Never say *** or ***. ***" } });
  expect(elsewhere.assertions[0].status).toBe("failed");
});

test("a machine without secrets passes over the rules that need one, and keeps the others", async () => {
  const files = { ...FILES, "prompts/a.md": '---\nauth: "@jinja {{ secrets.WORD }}"\n---\nHi there' };
  const config = { api_key: { mustExist: true }, auth: { eq: "swordfish" } };
  const options = (rules) => ({ validators: [new PromptValidator({ config, ...rules })] });
  const secrets = (word) => ({
    "prompts/.secrets.toml": `[default.secrets]\nWORD = "${word}"\n[default.a]\napi_key = "hunter2-key"`,
  });
  const made = await recorded({ ...files, ...secrets("swordfish") }, "yes", options());
  const problemWith = async (more, rules) =>
    (await tested({ ...files, "prompts/a.replies": stored(made), ...more }, options(rules)).run())[0].problem
      ?.message;
  expect(await problemWith({})).toBeUndefined();
  expect(await problemWith({}, { maxTokens: 1 })).toContain("over the 1 allowed");
  expect(await problemWith(secrets("another word"))).toContain("config.auth must be");
});

test("any text comes back as it was stored", () => {
  const { suite, root, write } = tested(FILES);
  const replies = new Replies(suite().disk, join(root, "prompts/a.replies"));
  const pieces = [
    "\n",
    "\n",
    "\r",
    " ",
    "\t",
    "...",
    "---",
    "#",
    "- ",
    ": ",
    "a",
    "1",
    "\0",
    "\ufeff",
    "\ud800",
    "\u2028",
    "\x85",
    "é😀",
    "<<",
    "no",
  ];
  const text = fc.array(fc.constantFrom(...pieces)).map((some) => some.join(""));
  fc.assert(
    fc.property(text, text, (one, other) => {
      const entries = [
        { case: "a", env: "e", request: "123456", text: one },
        {
          case: "b",
          env: "e",
          request: "1e10",
          text: other,
          tool_calls: [{ name: "f", arguments: { [other]: one } }],
        },
        { case: "c", env: "e", request: "x", text: other },
      ];
      for (const entry of entries) replies.store(entry);
      // As git may check it out, and so that it is parsed afresh.
      write({ "prompts/a.replies": stored({ root }).replaceAll("\n", "\r\n").replace("Written", "Made") });
      expect(replies.all()).toEqual(entries);
    }),
    { seed: 17, numRuns: 150 },
  );
});

test.each([
  ["# promptconf replies, format 2\n", "format 2"],
  ["my own notes", "does not state its format"],
  ["# promptconf replies, format 1\n- case: one\n", "damaged"],
  ["# promptconf replies, format 1\n<<<<<<< HEAD\n- a: b\n=======\n- a: c\n>>>>>>> x\n", "merge conflict"],
])("the file %j is refused and kept, before any call", async (text, words) => {
  const made = await recorded({ ...FILES, "prompts/a.replies": text });
  expect(made.result.problem).toMatchObject({
    message: expect.stringContaining(words),
    at: { file: "prompts/a.replies" },
  });
  expect([stored(made), made.model.asked]).toEqual([text, []]);
});

test("stored replies of format 1 are found and read", async () => {
  const made = tested({}, { root: new URL("../../fixtures/formats/replies/", import.meta.url) });
  const { results, errors } = await runWhole(made, { repeat: 2 });
  expect(errors).toEqual([]);
  expect(results.map(({ passed, replies }) => [passed, replies.length])).toEqual([
    [true, 2],
    [true, 2],
  ]);
});

test("each sample has its own reply, and environments with one request share a call", async () => {
  const made = tested(FILES);
  let count = 0;
  const model = standIn(() => (++count % 2 ? "yes" : "no"));
  const selection = { repeat: 3, envs: ["development", "production"] };
  await runWhole(made, selection, { model, record: true });
  const { results } = await runWhole(made, selection);
  expect([count, results.length, results.filter(({ passed }) => passed).length]).toEqual([3, 6, 4]);
});

test("a renamed case keeps its reply, and those of cases and judges that are gone are removed", async () => {
  const cases = (...all) => ({
    "prompts/a.cases.yaml": JSON.stringify(
      all.map(([name, n, ...assert]) => ({ name, variables: { n }, assert })),
    ),
  });
  const made = tested({
    "prompts/a.md": "{{ n }}",
    "prompts/j.md": "{{ reply }}",
    ...cases(["old", 1, "reply"], ["gone", 2, "reply"], ["kept", 3, { judge: "j" }]),
  });
  const options = { model: standIn("yes"), record: true };
  await runWhole(made, {}, options);
  made.write(cases(["new", 1, "reply"], ["kept", 3, "reply"]));
  (await runWhole(made, {}, options)).prune();
  expect(stored(made).match(/(?<=case: |judge: ).*/g)).toEqual(["kept", "new"]);
  expect(options.model.asked).toHaveLength(4);
});

test("calls run a few at a time, and a stop keeps the replies that were on their way", async () => {
  const cases = Array.from({ length: 9 }, (_none, n) => ({
    name: `c${n}`,
    variables: { n },
    assert: "reply",
  }));
  const made = tested({ "prompts/a.md": "{{ n }}", "prompts/a.cases.yaml": JSON.stringify(cases) });
  const waiting = [];
  const model = standIn(() => new Promise((answer) => waiting.push(answer)), { concurrency: 2 });
  const finish = new AbortController();
  const running = runWhole(made, {}, { model, record: true, finish: finish.signal });
  await vi.waitFor(() => expect(waiting).toHaveLength(2));
  finish.abort();
  for (const answer of waiting) answer("paid");
  expect((await running).results).toHaveLength(2);
  expect([waiting.length, stored(made).match(/paid/g).length]).toEqual([2, 2]);
});

test.each([
  [{ names: ["nope"] }, 'no cases for "nope"'],
  [{ names: ["b"] }, "prompts/b.cases.yaml"],
  [{ names: ["empty"] }, 'no cases to run for "empty"'],
  [{ cases: ["on"] }, 'Did you mean "one"'],
  [{ envs: ["prodution"] }, 'Did you mean "production"'],
  [{ variants: ["default", "shrot"] }, 'variant "shrot"'],
])("%j would test nothing, and is an error", async (selection, words) => {
  const made = tested({
    ...FILES,
    "prompts/b.md": "x",
    "prompts/empty.md": "x",
    "prompts/empty.cases.yaml": "",
  });
  expect((await runWhole(made, selection)).errors.map(({ message }) => message)).toEqual([
    expect.stringContaining(words),
  ]);
});

test("a case keeps its own environment and variant, and a misspelt one fails", async () => {
  const made = tested({
    "prompts/a.md": "---\nvariants: { short: { template: S } }\n---\nL",
    "prompts/a.cases.yaml":
      "- name: free\n- { name: fixed, env: production, variant: short }\n- { name: v, variant: shrot }\n- { name: e, env: prodution }",
  });
  const { results, errors } = await runWhole(made, { variants: ["default", "short"] });
  expect(results.map(({ name, env, rendered }) => [name, env, rendered?.text])).toEqual([
    ["free", "development", "L"],
    ["free", "development", "S"],
    ["fixed", "production", "S"],
    ["v", "development", undefined],
  ]);
  expect([results[3].passed, errors[0].line]).toEqual([false, 4]);
});

test.each([
  ["async function* complete() { yield 'a'; yield 'b'; }", { text: "ab" }],
  [
    "const complete = (rendered, { name }) => ({ name, n: rendered.messages.length })",
    { text: '{\n  "name": "a",\n  "n": 1\n}' },
  ],
  [
    `const complete = () => ({ role: "assistant", toolCalls: [{ id: "1", name: "f", arguments: '{"a":1}' }] })`,
    { text: "", tool_calls: [{ name: "f", arguments: { a: 1 } }] },
  ],
  [
    "function complete() { if (!complete.once) throw Object.assign(complete.once = new Error(), { status: 429, headers: { 'retry-after': '0' } }); return 'ok' }",
    { text: "ok" },
  ],
  ["const complete = () => ({ id: 'x', choices: [] })", "does not seem to be the model's answer"],
  ["const complete = () => null", "gave nothing, not text"],
])("--complete with %s", async (code, expected) => {
  const { root, prompts } = tested({
    "prompts/a.md": "---\nresponse_schema: { type: object, properties: { name: { type: string } } }\n---\nx",
    "m.mjs": `export ${code}`,
  });
  const answer = (await modelOf({ complete: join(root, "m.mjs") }))(prompts.get("a").render());
  if (typeof expected === "string") await expect(answer).rejects.toThrow(expected);
  else expect(await answer).toMatchObject(expected);
});
