import { context, metrics, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from "@opentelemetry/sdk-metrics";
import {
  AlwaysOffSampler,
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { generateText } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { generateText as generateText7 } from "ai7";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { instrument, promptAttributes } from "../src/otel/index.js";
import { bundled, KINDS } from "./bundle/harness.js";
import { errorOf, project } from "./support/project.js";

const exporter = new InMemorySpanExporter();
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
trace.setGlobalTracerProvider(
  new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
);
beforeEach(() => exporter.reset());

const spans = () => exporter.getFinishedSpans();
const recorded = () =>
  JSON.stringify(spans().map(({ name, attributes, events, status }) => [name, attributes, events, status]));
const FILES = {
  "prompts/a.md": "Hello {{ name }}",
  "prompts/settings.toml": '[default.a.variants.short]\ntemplate = "Hi {{ name }}"',
};

function instrumented(files = FILES, options = undefined, managerOptions = {}) {
  const made = project(files, managerOptions);
  return { ...made, undo: instrument(made.prompts, options) };
}

test("each render is a span that names its prompt, and holds no text or variable", async () => {
  const { prompts } = instrumented();
  const plain = prompts.a.render({ name: "Ada" });
  const short = await prompts.forEnv("production").a.variant("short").renderAsync({ name: "Ada" });
  expect(spans().map(({ name, attributes }) => [name, attributes])).toEqual([
    [
      "render a",
      {
        "gen_ai.prompt.name": "a",
        "gen_ai.prompt.version": plain.revision,
        "promptconf.environment": "development",
      },
    ],
    [
      "render a",
      {
        "gen_ai.prompt.name": "a",
        "gen_ai.prompt.version": short.revision,
        "promptconf.environment": "production",
        "promptconf.variant": "short",
      },
    ],
  ]);
  expect([plain, short].map(promptAttributes)).toEqual(spans().map(({ attributes }) => attributes));
  expect(recorded()).not.toMatch(/Ada|Hello/);
});

test("a span is the child of the caller's, and the parent of those of its hooks", async () => {
  const { prompts } = instrumented();
  const tracer = trace.getTracer("app");
  prompts.addHook("beforeRender", async (_node, { name }) => {
    await new Promise((resolve) => setImmediate(resolve));
    tracer.startSpan(`hook ${name}`).end();
  });
  const request = (name) =>
    tracer.startActiveSpan(`request ${name}`, (span) =>
      prompts.a.renderAsync({ name }).finally(() => span.end()),
    );
  await Promise.all(["x", "y"].map(request));
  const parentOf = (span) =>
    spans().find((one) => one.spanContext().spanId === span.parentSpanContext?.spanId);
  for (const name of ["x", "y"]) {
    const render = parentOf(spans().find((span) => span.name === `hook ${name}`));
    expect([render.name, parentOf(render).name]).toEqual(["render a", `request ${name}`]);
  }
});

test("a failed render is a span too, and its error reaches the caller", async () => {
  const { prompts } = instrumented();
  expect(errorOf(() => prompts.a.render()).missing).toEqual(["name"]);
  expect(errorOf(() => prompts.a.variant("gone").render()).name).toBe("PromptNotFoundError");
  const thrown = new RangeError("No card 4111 for Ada");
  prompts.addHook("beforeRender", () => Promise.reject(thrown));
  await expect(prompts.a.renderAsync({ name: "Ada" })).rejects.toBe(thrown);

  const [missing, unknown, hook] = spans();
  expect(missing).toMatchObject({
    status: { code: SpanStatusCode.ERROR, message: "MissingVariableError (name) at prompts/a.md:1" },
    attributes: {
      "error.type": "MissingVariableError",
      "gen_ai.prompt.version": expect.stringMatching(/^\w{8,}$/),
    },
    events: [{ name: "exception", attributes: { "exception.type": "MissingVariableError" } }],
  });
  expect(unknown.attributes).toEqual({
    "gen_ai.prompt.name": "a",
    "promptconf.environment": "development",
    "error.type": "PromptNotFoundError",
  });
  expect(hook.status).toEqual({ code: SpanStatusCode.ERROR, message: "RangeError" });
  expect(recorded()).not.toMatch(/Ada|Hello/);
});

test("text and variables are recorded when asked for, and secrets never", () => {
  const files = {
    "prompts/a.md": "{{ name }} uses {{ secrets.KEY }}{% if fail %}{{ fail() }}{% endif %}",
    ".secrets.toml": '[default.secrets]\nKEY = "sk-live-\\"12345"\nPIN = 87654321',
  };
  const secret = 'sk-live-"12345';
  const { prompts } = instrumented(files, { recordText: true, recordVariables: true });
  const loop = {};
  loop.self = loop;
  prompts.a.render({
    name: "Ada",
    user: { ids: new Set([1n]), token: JSON.stringify(secret), pin: 87654321 },
    loop,
  });
  prompts.addHook("beforeRender", () => {
    throw new Error(`Ada may not use ${secret}`);
  });
  errorOf(() => prompts.a.render({ name: secret }));

  const [good, bad] = spans();
  expect(good.attributes).toMatchObject({
    "promptconf.text": "Ada uses ***",
    "gen_ai.prompt.variable.name": "Ada",
    "gen_ai.prompt.variable.user": '{"ids":["1"],"token":"\\"***\\"","pin":***}',
  });
  expect([bad.status.message, bad.attributes["gen_ai.prompt.variable.name"]]).toEqual([
    "Ada may not use ***",
    "***",
  ]);
  expect(recorded()).not.toMatch(/sk-live|87654321/);
});

test("a span tells how many parts a budget dropped", () => {
  instrumented({ "prompts/a.md": "{% budget 1 %}a{% optional %} b{% endoptional %}" }).prompts.a.render();
  expect(spans()[0].attributes["promptconf.dropped"]).toBe(1);
});

test("it adds no member, makes one span however often it is called, and can be undone", () => {
  const { prompts } = project(FILES);
  const [node, members] = [prompts.a, Reflect.ownKeys(prompts)];
  const undos = [instrument(prompts), instrument(prompts.forEnv("production"))];
  expect(Reflect.ownKeys(prompts)).toEqual(members);
  const counts = [() => {}, ...undos, ...undos].map((undo) => {
    undo();
    node.render({ name: "Ada" });
    return spans().length;
  });
  expect(counts).toEqual([1, 2, 2, 2, 2]);
});

test("a span that is not sampled reads nothing", () => {
  const tracerProvider = new BasicTracerProvider({ sampler: new AlwaysOffSampler() });
  const { prompts } = instrumented(FILES, { tracerProvider, recordVariables: true });
  let reads = 0;
  expect(prompts.a.render({ name: "Ada", other: { toJSON: () => reads++ } }).text).toBe("Hello Ada");
  expect([reads, spans()]).toEqual([0, []]);
});

test("reloads and refusals are counted, by an SDK that starts later too, and a refusal still warns", async () => {
  const { prompts, write, warnings, undo } = instrumented();
  const reader = new PeriodicExportingMetricReader({
    exporter: new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE),
  });
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => reader.shutdown().finally(() => metrics.disable()));
  const reload = (text) => {
    write({ "prompts/a.md": text });
    return prompts.reload();
  };
  await prompts.ready();
  expect([await reload("One"), await reload("{% if %}"), await reload("Two")]).toEqual([true, false, true]);
  undo();
  await reload("Three");

  const [{ metrics: counters }] = (await reader.collect()).resourceMetrics.scopeMetrics;
  expect(
    counters.map(({ descriptor, dataPoints: [{ value, attributes }] }) => [
      descriptor.name,
      value,
      attributes,
    ]),
  ).toEqual([
    ["promptconf.reloads", 2, {}],
    ["promptconf.refusals", 1, { "error.type": "TemplateError" }],
  ]);
  expect(warnings).toMatchObject([{ code: "PROMPT_RELOAD" }]);
});

describe.each(KINDS)("%s", (_kind, request) => {
  test("is traced as its files are", () => {
    const { prompts, onFiles } = bundled(FILES, {}, request);
    for (const manager of [prompts, onFiles]) {
      instrument(manager, { recordVariables: true });
      manager.a.variant("short").render({ name: "Ada" });
      errorOf(() => manager.a.render());
    }
    const all = spans().map(({ attributes, status }) => ({ attributes, status }));
    expect(all).toHaveLength(4);
    expect(all.slice(0, 2)).toEqual(all.slice(2));
  });
});

test("the attributes reach the telemetry of the AI SDK 6 and 7", async () => {
  const rendered = project(FILES).prompts.a.render({ name: "Ada" });
  const usage = { inputTokens: {}, outputTokens: {} };
  const model = new MockLanguageModelV3({
    doGenerate: { content: [], finishReason: { unified: "stop" }, usage, warnings: [] },
  });
  await generateText({
    model,
    prompt: rendered.text,
    experimental_telemetry: { isEnabled: true, metadata: promptAttributes(rendered) },
  });
  expect(spans().at(-1).attributes["ai.telemetry.metadata.gen_ai.prompt.version"]).toBe(rendered.revision);

  const runtimeContext = promptAttributes(rendered);
  const includeRuntimeContext = Object.fromEntries(Object.keys(runtimeContext).map((key) => [key, true]));
  const heard = [];
  const integrations = { onStart: (event) => void heard.push(event.runtimeContext) };
  await generateText7({
    model,
    prompt: rendered.text,
    runtimeContext,
    telemetry: { includeRuntimeContext, integrations },
  });
  expect(heard).toEqual([runtimeContext]);
});

test.each([
  [({ prompts }) => instrument(prompts.a), "takes a manager"],
  [() => instrument(undefined), "takes a manager"],
  [({ prompts }) => instrument(prompts, { recordTxt: true }), 'Did you mean "recordText"?'],
  [({ prompts }) => instrument(prompts, { recordText: "false" }), "true or false"],
  [({ prompts }) => promptAttributes(prompts.a), "takes the result of a render"],
])("a wrong argument is refused (%#)", (call, phrase) => {
  expect(errorOf(() => call(project(FILES)))).toMatchObject({
    name: "ConfigValueError",
    message: expect.stringContaining(phrase),
  });
});
