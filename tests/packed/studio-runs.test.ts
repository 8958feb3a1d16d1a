import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { checkout } from "../support/npm.js";
import { repositoryIn } from "../support/repository.js";
import { openServer, pageOpener, until } from "../support/studio-session.js";

const file = "prompts/reply.md";
const cases = "prompts/reply.cases.yaml";
const replies = "prompts/reply.replies";
/** A stand-in that echoes. It holds its last word back while the file `hold` exists. */
const MODEL = `import { appendFileSync, existsSync } from "node:fs";
export async function* complete({ name, text }, { signal }) {
  appendFileSync("calls", name + "\\n");
  if (name === "fair") return yield text.includes("kind") ? "PASS" : "FAIL: too curt";
  yield "Echo: " + text + " ";
  while (existsSync("hold") && !signal.aborted) await new Promise((done) => setTimeout(done, 20));
  if (signal.aborted) appendFileSync("calls", "aborted\\n");
  yield "<b>end</b>";
}`;
const CASES = `# From real tickets
- name: refund
  variables:
    q: money back  # in the customer's words
    unread: 1
  assert:
    - "'money' in reply"  # must be named
    - { judge: fair, variables: { strict: true } }

- name: live
  env: production
  variables: { q: "" }
  assert: "'Prod' in text"
`;
const FILES = {
  [file]: "---\nmodel: small\n---\nBe kind: {{ q }}",
  "prompts/reply@production.md": "Prod: {{ q }}",
  "prompts/fair.md": "{{ reply }} {{ strict }}",
  [cases]: CASES,
  "model.mjs": MODEL,
};
const WITH_MODEL = ["--complete", "model.mjs"];
const RUN = { name: "reply", sides: [{ env: "development" }], jobs: [{ side: 0, case: "refund" }] };
const openPage = pageOpener({ hasToken: true });

async function open(files = FILES, query = "") {
  const session = await openPage(files, `?prompt=reply${query}`, { args: WITH_MODEL });
  const { page } = session;
  return {
    ...session,
    tab: (name) => page.getByRole("tab", { name }).click(),
    pick: (name) => page.getByRole("combobox", { name: "Case", exact: true }).selectOption(name),
    verdicts: () => page.locator(".verdict").allTextContents(),
    marks: () => page.locator(".assertions .mark").evaluateAll((all) => all.map((one) => one.ariaLabel)),
  };
}

test("a writer edits, saves, runs, keeps a case and compares with HEAD", async () => {
  const session = await open({ [file]: FILES[file], "model.mjs": MODEL });
  const { page, root, press, field, texts, tab, read, save, verdicts, marks, complaints } = session;
  const { git } = repositoryIn(root);
  await field("q").fill("Where is it?");
  await press("Edit");
  await page.locator(".cm-content").press("Control+End");
  await page.keyboard.type(" Thanks.");
  await until(texts).toEqual(["Be kind: Where is it? Thanks."]);
  expect(await page.locator(".model").textContent()).toBe("small");
  await page.keyboard.press("Control+s");
  await until(() => read(file)).toBe(`${FILES[file]} Thanks.`);

  save({ hold: "" });
  await page.keyboard.press("Control+Enter");
  await until(texts).toEqual(["Echo: Be kind: Where is it? Thanks. "]);
  git("clean", "-q", "-f", "hold");
  await until(texts).toEqual(["Echo: Be kind: Where is it? Thanks. <b>end</b>"]);
  await page.getByText("small through model.mjs").waitFor();

  await press("Save as a case");
  await field("Name").fill("lost parcel");
  await field("Assertions").fill("'Thanks' in replay");
  await press("Add the case");
  await page.getByText('Did you mean "reply"?').waitFor();
  await page.keyboard.press("Escape");
  await press("Save as a case");
  await field("Assertions").fill("'Thanks' in reply\n\ntokens < 50");
  await field("Name").press("Enter");
  await until(marks).toEqual(["passed", "passed"]);
  expect([read(cases), read("calls")]).toEqual([
    `- name: lost parcel\n  variables:\n    q: Where is it?\n  assert:\n    - "'Thanks' in reply"\n    - tokens < 50\n`,
    "reply\n",
  ]);

  await page.getByText("recorded · small through model.mjs").waitFor();

  await tab("Preview");
  await press("Compare");
  await until(() => page.locator("ins").allTextContents()).toEqual([" Thanks."]);
  expect(await page.locator(".facts h2").allTextContents()).toEqual(["development · HEAD", "development"]);
  await tab("Cases");
  await press("Run all");
  await until(verdicts).toEqual(["Failed", "Passed"]);
  expect(git("status", "--short").trim().split(/\n */)).toEqual([
    `M ${file}`,
    "?? calls",
    `?? ${cases}`,
    `?? ${replies}`,
  ]);
  expect(complaints).toEqual([expect.stringContaining("400")]);
});

test("a picked case fills the form, and saving it keeps the rest of its file", async () => {
  const { page, press, field, texts, pick, read, save } = await open();
  await field("q").fill("My own");
  await pick("live");
  await until(texts).toEqual(["Prod: "]);
  await pick("refund");
  await until(texts).toEqual(["Be kind: money back"]);
  await field("q").fill("money now");
  await pick("");
  await until(texts).toEqual(["Be kind: My own"]);
  await pick("refund");
  await press("Save the case");
  await field("Assertions").fill("'money' in reply\njudge: fair\ntokens < 9");
  await press("Update the case");
  const updated = CASES.replace(
    "q: money back  # in the customer's words",
    "# in the customer's words\n    q: money now",
  ).replace("true } }\n", "true } }\n    - tokens < 9\n");
  await until(() => read(cases)).toBe(updated);

  save({ [cases]: updated.replace("money now", "theirs") });
  await until(texts).toEqual(["Be kind: theirs"]);
  await field("q").fill("mine");
  save({ [cases]: updated });
  await press("Save the case");
  await press("Update the case");
  await page.getByText("has changed on disk since you picked it").waitFor();
  await field("Name").fill("live");
  await press("Add the case");
  await page.getByText('The case "live" exists already').waitFor();
  expect(read(cases)).toBe(updated);
});

test("saving a case again keeps a number that JSON cannot hold", async () => {
  const written = "- name: open\n  variables:\n    q: .inf\n    range: [0, .nan]\n";
  const { call, read } = await openServer({ ...FILES, [cases]: written });
  const [{ variables, revision }] = (await call("cases", { name: "reply" })).data.cases;
  await call("keep", {
    name: "reply",
    env: "test",
    title: "open",
    revision,
    extra: variables,
    assert: ["text"],
  });
  expect(read(cases)).toBe(`${written}  assert:\n    - text\n`);
});

test("all cases run on the draft, with their judges, and their replies are kept until outdated", async () => {
  const { page, press, verdicts, marks, read } = await open(FILES, "&tab=cases&edit=1");
  await until(verdicts).toEqual(["Needs a reply", "Passed"]);
  await press("Run all");
  await until(verdicts).toEqual(["Passed", "Passed"]);
  await page.reload();
  await until(verdicts).toEqual(["Passed", "Passed"]);
  await page.locator(".cm-content").fill("Be curt: {{ q }}");
  await until(verdicts).toEqual(["Needs a reply", "Passed"]);
  await press("refund");
  await press("Run this case");
  await until(marks).toEqual(["passed", "failed"]);
  await page.getByText("FAIL: too curt").waitFor();
  expect(read("calls").split("\n").sort().join(" ")).toBe(" fair fair reply reply reply");
  await page.locator(".cm-content").fill("Be brief: {{ q }}");
  await until(verdicts).toEqual(["Outdated", "Passed"]);

  await press("Edit cases");
  await page.getByText("From real tickets").waitFor();
  await page.locator(".cm-content").fill("- name: a\n  assert:\n    - txet");
  await page.getByRole("button", { name: /^Line 3 .*"txet"/ }).waitFor();
});

test("a verdict does not outlast a change to the judge", async () => {
  const { press, verdicts, save } = await open(FILES, "&tab=cases");
  await press("Run all");
  await until(verdicts).toEqual(["Passed", "Passed"]);
  save({ "prompts/fair.md": "Be harsh. {{ reply }} {{ strict }}" });
  await until(verdicts).toEqual(["Needs a reply", "Passed"]);
});

test("a run is recorded for CI once its text is saved, and a draft's replaces nothing", async () => {
  const { call, read, root, bin, save } = await openServer(FILES, WITH_MODEL);
  const offline = () => spawnSync(process.execPath, [bin, "test"], { cwd: root }).status;
  expect(offline()).toBe(1);
  await call("run", RUN);
  const first = read(replies);
  const text = "Be very kind: {{ q }}";
  await call("run", { ...RUN, drafts: { [file]: text } });
  await call("run", { ...RUN, form: { values: { q: "other money" } } });
  expect([read(replies), offline()]).toEqual([first, 0]);

  const calls = read("calls");
  await call("save", { ...(await call("open", { file })).data, text });
  expect([read(replies).includes("Be very kind"), offline(), read("calls")]).toEqual([true, 0, calls]);
  save({ [replies]: first });
  await call("save", (await call("open", { file })).data);
  expect(read(replies)).toBe(first);
});

test("sides that make the same request share one call", async () => {
  const { call, read } = await openServer(FILES, WITH_MODEL);
  const sides = [{ env: "development" }, { env: "production" }];
  const { body } = await call("run", { ...RUN, sides, jobs: [0, 1].map((side) => ({ side, case: "live" })) });
  expect([body.match(/"verdict":"passed"/g).length, read("calls")]).toEqual([2, "reply\n"]);
});

test("a writer without the secrets sees a preview, though a validator requires a key", async () => {
  const module = `import { PromptManager, PromptValidator } from "promptconf";
export default new PromptManager({ validators: [new PromptValidator({ config: { api_key: { mustExist: true } } })] });`;
  const { preview } = await openServer({ [file]: "Hi", "app.mjs": module }, ["--config", "app.mjs"]);
  expect(await preview("reply")).toMatchObject({
    output: { messages: [{ content: "Hi" }] },
    missingSecret: expect.stringContaining("api_key"),
  });
});

test("an error of the application's is a failure, and is not taken for a missing reply", async () => {
  const module = `import { PromptManager } from "promptconf";
export const prompts = new PromptManager();
prompts.addHook("beforeRender", ({ name }) => { if (name === "fair") throw new Error("No judging today"); });`;
  const { call } = await openServer({ ...FILES, "app.mjs": module }, [...WITH_MODEL, "--config", "app.mjs"]);
  expect((await call("check", RUN)).data).toMatchObject([{ verdict: "open" }]);
  await call("run", RUN);
  expect((await call("check", RUN)).data).toMatchObject([
    {
      verdict: "failed",
      assertions: [{ status: "passed" }, { status: "error", problem: "No judging today" }],
    },
  ]);
});

test("a key that is pasted into a case, a setting or a recorded reply is masked in a check", async () => {
  const key = "sk-planted-key-123";
  const files = {
    ...FILES,
    [file]: `---\nmodel: ${key}\n${key}: 1\n---\nSay ${key}`,
    [cases]: `- name: refund\n  assert: ["'${key}' in reply", "{}['${key}'].x"]`,
  };
  const elsewhere = await openServer(files, WITH_MODEL);
  await elsewhere.call("run", RUN);
  expect(elsewhere.read(replies)).toContain(`Echo: Say ${key}`);
  const { call } = await openServer({ ...files, [replies]: elsewhere.read(replies) }, [], {
    MY_API_KEY: key,
  });
  const { body, data } = await call("check", RUN, "");
  expect(data).toMatchObject([{ model: "***", reply: { text: "Echo: Say *** <b>end</b>" } }]);
  expect(body + (await call("preview", { name: "reply", env: "test" }, "")).body).not.toContain("planted");
});

test("Stop ends the call, and keeps what had come", async () => {
  const { page, press, texts, read } = await open({ ...FILES, hold: "" });
  await page.getByRole("button", { name: "Run", exact: true }).dblclick();
  await until(texts).toEqual(["Echo: Be kind: ‹q› "]);
  await press("Stop");
  await until(() => read("calls")).toBe("reply\naborted\n");
  await page.getByText("Stopped.").waitFor();
  expect(await texts()).toEqual(["Echo: Be kind: ‹q› "]);
});

test("running and keeping need the token, while cases can be read and checked without", async () => {
  const keep = { name: "reply", env: "test", title: "new", assert: [], useSamples: true };
  for (const [args, status] of [
    [[], 401],
    [["--read-only"], 403],
  ]) {
    const { call, read, root } = await openServer(FILES, [...WITH_MODEL, ...args]);
    expect([(await call("run", RUN, "")).status, (await call("keep", keep, "")).status]).toEqual([
      status,
      status,
    ]);
    expect((await call("cases", { name: "reply" }, "")).data.cases).toHaveLength(2);
    expect((await call("check", RUN, "")).data).toMatchObject([{ verdict: "open" }]);
    expect((await call("check", { ...RUN, drafts: { [file]: "x" } }, "")).status).toBe(status);
    expect([read(cases), existsSync(join(root, "calls"))]).toEqual([CASES, false]);
  }
  const { call } = await openServer(FILES);
  expect((await call("run", RUN)).body).toContain("--provider or --complete");
  for (const odd of [{ jobs: [1] }, { sides: [{}] }, { form: [] }])
    expect((await call("check", { ...RUN, ...odd })).status).toBe(400);
});

test("through a real SDK, neither the key nor a secret reaches the page, and a form's reply is not stored", async () => {
  const sent = [];
  const server = createServer(async (request, response) => {
    const { messages } = JSON.parse(await text(request));
    const said = `${request.headers.authorization} and ${messages[0].content}`;
    if (sent.push(said) > 1) return response.writeHead(401).end(JSON.stringify({ error: { message: said } }));
    response.writeHead(200, { "content-type": "text/event-stream" });
    for (const delta of [...[...said].map((content) => ({ content })), undefined])
      response.write(
        `data: ${JSON.stringify({ choices: [{ delta, finish_reason: delta ? null : "stop" }] })}\n\n`,
      );
    response.end("data: [DONE]\n\n");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const link = (root) => {
    mkdirSync(join(root, "node_modules"));
    symlinkSync(join(checkout, "integration/node_modules/openai"), join(root, "node_modules/openai"));
  };
  const { call, root } = await openServer(
    {
      [file]: "---\nmodel: small\n---\n{{ secrets.WORD }}",
      "prompts/.secrets.toml": '[default.secrets]\nWORD = "planted phrase here"',
    },
    ["--provider", "openai", "--base-url", `http://127.0.0.1:${server.address().port}/v1`],
    { OPENAI_API_KEY: "sk-planted-key-123" },
    link,
  );
  const events = async () =>
    (await call("run", { ...RUN, form: {}, jobs: [{ side: 0 }] })).body.trim().split("\n").map(JSON.parse);
  const [answered, refused] = [await events(), await events()];
  expect(sent[0]).toBe("Bearer sk-planted-key-123 and planted phrase here");
  expect(answered.at(-1).result.reply.text).toBe("Bearer *** and ***");
  expect(refused.at(-1).result.problem.summary).toContain("401 Bearer *** and ***");
  expect(answered.map((event) => event.text).join("")).not.toContain("plant");
  const drafts = { [file]: "Pasted sk-planted-key-123" };
  expect((await call("preview", { name: "reply", env: "test", drafts })).body).not.toContain("planted");
  const form = { name: "reply", env: "test", title: "a", assert: [], extra: { q: "planted phrase here" } };
  expect((await call("keep", form)).body).toContain("holds a secret");
  expect(readdirSync(join(root, "prompts"))).toEqual([".secrets.toml", "reply.md"]);
});
