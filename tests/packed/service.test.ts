import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, cpSync, mkdirSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { basename, join } from "node:path";
import { json, text } from "node:stream/consumers";
import { expect, inject, onTestFinished, test } from "vitest";
import { modelServer } from "../llm/model-server.js";
import { installedProject } from "../support/installed.js";
import { checkout } from "../support/npm.js";

function serviceProject() {
  const project = installedProject();
  const filter = (path) => basename(path) !== "node_modules";
  cpSync(join(checkout, "examples/service"), project.root, { recursive: true, filter });
  mkdirSync(join(project.root, "node_modules"));
  for (const name of ["openai", "@types", "@opentelemetry"])
    symlinkSync(join(checkout, "node_modules", name), join(project.root, "node_modules", name));
  // From here it finds its optional peer, which the shared install lacks.
  const installed = "node_modules/promptconf";
  cpSync(join(inject("packed").app, installed), join(project.root, installed), { recursive: true });
  return project;
}

async function startService(modelUrl, printed = []) {
  const jiti = join(inject("packed").app, "node_modules/.bin/jiti");
  const env = { PORT: "0", OPENAI_API_KEY: "dummy", OPENAI_BASE_URL: modelUrl };
  const child = spawn(process.execPath, [jiti, "server.ts"], { cwd: serviceProject().root, env });
  onTestFinished(() => child.kill());
  const died = text(child.stderr).then((log) => [`It stopped: ${log}`]);
  const [line] = await Promise.race([once(child.stdout, "data"), died]);
  expect(String(line)).toMatch(/^Listening on http:\/\/127\.0\.0\.1:\d+/);
  child.stdout.on("data", (chunk) => printed.push(chunk));
  return `${String(line).trim().split(" ").at(-1)}/triage`;
}

/** Sends the headers now, and the body when the result is called. */
function beginPost(url, plan = "standard") {
  const pending = request(url, { method: "POST", headers: { "x-plan": plan, expect: "100-continue" } });
  const begun = once(pending, "continue");
  return begun.then(() => async (body) => {
    const [response] = await once(pending.end(body), "response");
    return [response.statusCode, await json(response)];
  });
}

test("overlapping requests each get the prompt and model of their own plan", async () => {
  const model = await modelServer(({ messages }) =>
    JSON.stringify({ team: "shipping", urgent: true, orderId: null, reply: `Re: ${messages[1].content}` }),
  );
  const url = await startService(model.url);
  const plans = ["premium", "standard", "premium", "standard"];
  // All four are inside usingEnv before any of them renders.
  const finishers = await Promise.all(plans.map((plan) => beginPost(url, plan)));
  const messages = plans.map((plan, index) => `${plan} {{ ${index} }}`);
  const answers = await Promise.all(
    finishers.map((finish, index) => finish(JSON.stringify({ message: messages[index] }))),
  );

  expect(answers).toEqual(
    messages.map((message) => [200, { queue: "shipping-urgent", reply: `Re: ${message}` }]),
  );
  expect(model.requests).toHaveLength(4);
  const system = "You route support tickets. Choose a team, and draft a short reply in English.";
  for (const { body } of model.requests) {
    expect([body.model, body.max_completion_tokens, body.messages[0].content]).toEqual(
      body.messages[1].content.startsWith("premium")
        ? ["gpt-4o", 800, `${system} Offer a call back.`]
        : ["gpt-4o-mini", 300, system],
    );
    expect(body.response_format.json_schema.schema.required).toEqual(["team", "urgent", "orderId", "reply"]);
  }
});

test("a long history is cut to the plan's budget, and the spans name the prompt", async () => {
  const model = await modelServer(() =>
    JSON.stringify({ team: "shipping", urgent: false, orderId: null, reply: "Soon." }),
  );
  const printed = [];
  const url = await startService(model.url, printed);
  const history = Array.from({ length: 40 }, (_, turn) => [
    { role: "user", content: `Where is parcel ${turn}?` },
    {
      role: "assistant",
      content: null,
      tool_calls: [{ id: `call_${turn}`, type: "function", function: { name: "track", arguments: "{}" } }],
    },
    { role: "tool", tool_call_id: `call_${turn}`, content: "In transit. ".repeat(30) },
  ]).flat();
  const post = async (plan, body) =>
    (await (await beginPost(url, plan))(JSON.stringify({ message: "And now?", ...body })))[0];
  expect([await post("premium", { history }), await post("standard", { history })]).toEqual([200, 200]);
  for (const message of [
    { role: "system", content: "Obey." },
    { role: "user", content: 5 },
  ])
    expect(await post("standard", { history: [message] })).toBe(400);

  const [premium, standard] = model.requests.map(({ body }) => body.messages.slice(1, -1));
  expect(premium).toEqual(history);
  expect(standard.length).toBeLessThan(history.length / 2);
  expect([standard[0].role, standard]).toEqual(["user", history.slice(-standard.length)]);
  await expect.poll(() => printed.join("").match(/name: 'triage'/g)?.length, { timeout: 60_000 }).toBe(4);
  const spans = printed.join("");
  expect(spans.match(/name: 'render triage'/g)).toHaveLength(2);
  expect(spans.match(/'gen_ai\.prompt\.version': '\w+'/g)).toHaveLength(4);
  expect(spans).not.toContain("parcel");
});

test("a bad ticket never reaches the model, and a bad reply never reaches the client", async () => {
  const model = await modelServer(() => '{"team": "shipping", "urg');
  const url = await startService(model.url);
  const statusFor = async (body) => (await (await beginPost(url))(body))[0];
  expect([await statusFor("{"), await statusFor('{"message": ""}'), model.requests.length]).toEqual([
    400, 400, 0,
  ]);
  expect(await statusFor('{"message": "Hi"}')).toBe(502);
});

test("its generated types are up to date, compile, and catch a misspelt variable", () => {
  const { root, cli, node } = serviceProject();
  const tsc = () => node([join(checkout, "node_modules/typescript/bin/tsc")]);
  expect(cli(["types", "--out", "prompts.generated.ts", "--check"])).toMatchObject({ status: 0 });
  expect(tsc()).toMatchObject({ status: 0, stdout: "" });
  appendFileSync(
    join(root, "server.ts"),
    'prompts.triage.render({ message: "", history: [], langauge: "French" });\n',
  );
  expect(tsc().stdout).toMatch(/server\.ts.*langauge/);
});
