import { ChatPromptTemplate, PromptTemplate } from "@langchain/core/prompts";
import { Dotprompt } from "dotprompt";
import fc from "fast-check";
import { expect, test } from "vitest";
import { imported, turnsOf } from "./harness.js";

// For a longer run: IMPORT_SEED=2 IMPORT_RUNS=5000 npx vitest run tests/import/generated.test.ts
const sample = (arbitrary, numRuns = Number(process.env.IMPORT_RUNS ?? 120)) =>
  fc.sample(arbitrary, { numRuns, seed: Number(process.env.IMPORT_SEED ?? 1) });
const oneOf = fc.constantFrom;
const concat = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
    .map((all) => all.join(""));
const many = (part, maxLength = 4) => fc.array(part, { maxLength, size: "max" }).map((all) => all.join(""));

const LOOKALIKES = [
  "{% if %} ",
  "{# x #} ",
  "\n<|user|>\n",
  "<|tool|>",
  "{% endraw %} ",
  "---\n",
  "@del",
  "é😀",
];
const prose = oneOf("a", "b c", "\n", "\n", "\n\n", " ", "  - ", "\t", ".\n", "-", ...LOOKALIKES);
const gap = oneOf("", "", "\n", "\n", "\n", "\n  ", " ", " \n");

const scalar = oneOf("x", "<b> & {{y}}", "", "two\nlines", 0, 1, 2.5, true, false, null);
const record = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const person = record({
  name: scalar,
  "a-b": scalar,
  tags: fc.array(oneOf("t", "", 0, 7, false), { maxLength: 2 }),
});
const variables = record({
  name: scalar,
  item: scalar,
  flag: fc.oneof(scalar, oneOf({}, [], [0], { a: 1 })),
  user: fc.option(person),
  items: fc.oneof(fc.array(person, { maxLength: 3 }), fc.dictionary(oneOf("k", "l"), person), oneOf(null)),
  scores: fc.dictionary(oneOf("k", "l"), scalar),
});

function handlebars(partials) {
  const printed = oneOf(
    ...["name", "item", "this.name", "user.name", "user.[a-b]", "user.tags.[0]", "user.tags.length", "a.b.c"],
    ...["@root.item", "@root.user.name", "@index", "@first", "@last"],
    ...(partials.length > 0 ? ["../name", "../item", "../../name", "@../index", "p.name"] : []),
  );
  const tested = fc.oneof(printed, oneOf("flag", "user", "items", "tags", "@root.flag"));
  const literal = oneOf('"x"', '""', "0", "1", "true", "false", "null");
  const tilde = oneOf("", "", "", "", "~");
  const tag = (...inside) => concat("{{", tilde, ...inside, tilde, "}}");
  const line = (...inside) => concat(gap, tag(...inside), gap);
  const { body } = fc.letrec((tie) => {
    const block = (name, args, inner = tie("body")) =>
      concat(
        line(`#${name} `, args),
        inner,
        fc.oneof(oneOf(""), concat(line("else"), tie("body"))),
        line(`/${name}`),
      );
    const leaf = fc.oneof(
      prose,
      prose,
      concat("(", tag(printed), ")"),
      concat("{ {{{", printed, "}}} \\{{name}}"),
      concat("(", tag("json ", oneOf("name", "user", "items", "@root.flag"), oneOf("", " indent=2")), ")"),
      concat("(", tag("lookup @root.scores ", oneOf('"k"', "name")), ")"),
      line("! remark "),
      ...(partials.length > 0
        ? [
            line("role ", oneOf('"system"', '"user"', '"model"')),
            line("history"),
            line("> ", oneOf(...partials), oneOf("", "", " user", ' name="set"', " user name=item")),
          ]
        : []),
    );
    return {
      body: many(tie("part"), 3),
      part: fc.oneof(
        { maxDepth: 3, depthSize: "medium" },
        { arbitrary: leaf, weight: 6 },
        block("if", tested),
        block("unless", tested),
        concat(line("#if ", tested), tie("body"), line("else if ", tested), tie("body"), line("/if")),
        block("with", oneOf("user", "@root.user", "user as |p|")),
        block("each", oneOf("items", "@root.items", "items as |p|")),
        block("each", oneOf("tags", "@root.user.tags"), concat("(", tag("this"), ")", gap, tag("@index"))),
        block("each", "@root.scores", concat("(", tag("@key"), "=", tag("this"), ")")),
        block("ifEquals", concat(printed, " ", fc.oneof(printed, literal))),
        block("unlessEquals", concat(fc.oneof(printed, literal), " ", printed)),
      ),
    };
  });
  return body;
}

/** Imports the sources, and compares each that went over whole with what `original` makes of it. */
async function agreeing(sources, extension, original, others = {}) {
  const files = Object.fromEntries(sources.map((source, index) => [`p${index}${extension}`, source]));
  const { report, prompts, read } = imported({ ...files, ...others });
  const inputs = sample(variables, 37);
  let whole = 0;
  // The shortest that fails is the easiest to read.
  for (const [index, source] of [...sources.entries()].sort(([, a], [, b]) => a.length - b.length)) {
    const { status, findings } = report[`p${index}${extension}`];
    if (status !== "whole" || findings.some(({ message }) => message.includes("over the same list")))
      continue;
    whole++;
    for (const input of [0, 1, 2, 3].map((offset) => inputs[(index + offset * 9) % inputs.length])) {
      const { turns, given = input } = await original(source, input, index);
      const shown = `${JSON.stringify(source)}\n${JSON.stringify(given)}\n${read(`p${index}.md`)}`;
      const render = () => turnsOf(prompts[`p${index}`].render(given));
      // What is taken for a list must be refused if it is none.
      const isRefused = Object.entries(given).some(
        ([name, value]) =>
          value !== null &&
          !Array.isArray(value) &&
          findings.some(({ message }) => message.startsWith(`"${name}" is taken for a list`)),
      );
      if (isRefused) {
        expect(render, shown).toThrow("input_schema");
        continue;
      }
      expect(render, shown).not.toThrow();
      const isSaid = ([, text]) => text !== "";
      expect(render().filter(isSaid), shown).toEqual(turns.filter(isSaid));
    }
  }
  return whole / sources.length;
}

test("Handlebars agrees with the dotprompt package", async () => {
  const partials = Object.fromEntries(
    sample(concat(handlebars([]), oneOf("", "\n", ".\n", ".\n\n")), 12).map((text, index) => [
      `part${index}`,
      text || ".",
    ]),
  );
  const dotprompt = new Dotprompt({ partials });
  const original = async (source, input) => {
    // Where no {{history}} is reached, Dotprompt finds a place by itself, which the import notes.
    const said = source.includes("history") && !source.includes("#") ? ["Earlier"] : [];
    const earlier = said.map((text) => ({ role: "user", content: [{ text }] }));
    const { messages } = await dotprompt.render(source, { input, messages: earlier });
    const turns = messages.map(({ role, content }) => [
      role.replace("model", "assistant"),
      content
        .map(({ text }) => text)
        .join("")
        .trim(),
    ]);
    const history = said.map((content) => ({ role: "user", content }));
    return { turns, given: { ...input, history } };
  };
  const files = Object.fromEntries(Object.entries(partials).map(([name, text]) => [`_${name}.prompt`, text]));
  const sources = sample(many(handlebars(Object.keys(partials)), 3));
  expect(await agreeing(sources, ".prompt", original, files)).toBeGreaterThan(0.7);
});

test("f-strings agree with @langchain/core", async () => {
  const doubled = prose.map((text) => text.replace(/[{}]/g, "$&$&"));
  const template = many(
    fc.oneof(doubled, oneOf("{name}", "{user}", "{items}", "{{", "}}", "{{name}}", "%", "#", "\r\n")),
    8,
  );
  const chats = sample(
    fc.array(fc.tuple(oneOf("system", "human", "ai"), template), { minLength: 1, maxLength: 3 }),
  );
  const prompts = chats.map((chat, index) =>
    index % 2 ? ChatPromptTemplate.fromMessages(chat) : PromptTemplate.fromTemplate(`.${chat[0][1]}`),
  );
  const original = async (_source, input, index) => {
    const given = { name: input.name ?? "", user: input.user ?? {}, items: input.items ?? [] };
    const messages = (await prompts[index].invoke(given)).toChatMessages();
    const roles = { system: "system", human: "user", ai: "assistant" };
    return { given, turns: messages.map((message) => [roles[message.type], message.content.trim()]) };
  };
  expect(
    await agreeing(
      prompts.map((prompt) => JSON.stringify(prompt)),
      ".json",
      original,
    ),
  ).toBe(1);
});

test("Mustache agrees with @langchain/core", async () => {
  const { body } = fc.letrec((tie) => ({
    body: many(tie("part"), 3),
    part: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      {
        weight: 3,
        arbitrary: fc.oneof(
          prose,
          oneOf("{{name}}", "{{{item}}}", "{{& user.name}}", "{{! remark }}", "\\{{name}}"),
        ),
      },
      ...["flag", "user", "items", "name"].map((name) =>
        concat(
          gap,
          oneOf(`{{#${name}}}`, `{{^${name}}}`),
          gap,
          tie("body"),
          "{{item}}",
          gap,
          `{{/${name}}}`,
          gap,
        ),
      ),
      concat("{{#user.tags}}", gap, "{{.}}{{name}}", gap, "{{/user.tags}}"),
    ),
  }));
  const templates = sample(body);
  const original = async (_source, input, index) => {
    const prompt = new PromptTemplate({
      template: templates[index],
      templateFormat: "mustache",
      inputVariables: [],
    });
    return { turns: [["user", (await prompt.format(input)).trim()]] };
  };
  const sources = templates.map((template) =>
    JSON.stringify({ _type: "prompt", template, template_format: "mustache" }),
  );
  expect(await agreeing(sources, ".json", original)).toBe(1);
});
