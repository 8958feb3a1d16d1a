import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { buildBundleRuntime } from "../../scripts/build/bundle.mjs";
import { p, system, user } from "../../src/code/index.js";
import { bundled, evaluate, KINDS } from "../bundle/harness.js";
import { bodied, promptWith } from "../code/prompts.js";
import { errorOf, project } from "../support/project.js";
import { chatOf, countWords } from "./support.js";

/** A bundle as an application ships it. */
async function shipped(text) {
  const { outputFiles } = await buildBundleRuntime({ write: false }, /"promptconf\/(\w+)"/.exec(text)[1]);
  const setup = ({ onResolve, onLoad }) => {
    onResolve({ filter: /^promptconf/ }, ({ path }) => ({ path, namespace: "runtime" }));
    onLoad({ filter: /./, namespace: "runtime" }, () => ({ contents: outputFiles[0].text }));
  };
  const options = { bundle: true, format: "esm", platform: "node", write: false };
  return (await build({ ...options, stdin: { contents: text }, plugins: [{ name: "runtime", setup }] }))
    .outputFiles[0].text;
}

describe.each(KINDS)("%s", (_kind, request) => {
  const files = {
    "prompts/_docs.md":
      "{% for d in docs %}{% optional name=loop.index %}{{ d | truncate_tokens(2) }} {% endoptional %}{% endfor %}",
    "prompts/a.md":
      '{% budget max %}\n<|system|>\n{% include "_docs" %}\n{% messages history optional priority=1 %}\n<|user|>\nWhy not?',
  };

  test.each([countWords, undefined])("fits as the files do, with the tokenizer %o", (tokenizer) => {
    const { createPrompts, onFiles } = bundled(files, { tokenizer }, request);
    const prompts = createPrompts({ tokenizer });
    const given = { docs: ["a b c", "d e f"], history: chatOf(3, 1) };
    for (const max of [99, 10, 5]) {
      const [ours, theirs] = [prompts, onFiles].map((one) => one.a.render({ ...given, max }));
      expect([ours.messages, ours.dropped]).toEqual([theirs.messages, theirs.dropped]);
      expect(ours.dropped.length > 0).toBe(max < 99);
    }
    const error = errorOf(() => prompts.a.render({ ...given, max: 1 }));
    expect(error).toMatchObject({
      name: "LimitError",
      budget: expect.any(Number),
      file: "prompts/a.md",
      line: 1,
    });
  });

  test("carries the code only if it has a budget", async () => {
    const names = /\b(fewestCuts|estimateTokens|truncateTokens|countedText)\(/g;
    const carried = async (some) =>
      new Set((await shipped(bundled(some, {}, request).text)).match(names)).size;
    expect(await carried(files)).toBe(4);
    expect(await carried({ "prompts/a.md": "{% messages history %}\n<|user|>\n{{ q | trim }}" })).toBe(0);
  });

  test("fits a text that has no chat", () => {
    const { prompts } = bundled(
      { "prompts/a.md": "{% budget 1 %}a{% optional %} b{% endoptional %}" },
      {},
      request,
    );
    expect(prompts.a.render().text).toBe("a");
  });
});

test.each(["bundle", "lean-bundle"])("the stored %s with a budget still runs", (folder) => {
  const stored = readFileSync(
    new URL(`../../fixtures/formats/${folder}/budget-1.js`, import.meta.url),
    "utf8",
  );
  const prompts = evaluate(stored).createPrompts({ tokenizer: countWords });
  expect(prompts.answer.render({ docs: ["a b c", "d e f"], history: chatOf(2, 1) })).toMatchObject({
    text: "a b...\n\nq1\n\na1\n\nWhy?",
    dropped: [
      { kind: "part", name: "2", priority: 0, line: 3 },
      { kind: "history", messages: 2, priority: 1, line: 4 },
    ],
  });
});

describe("promptconf/code", () => {
  const template = "{% budget 2 %}a b{% optional name='extra' %} c{% endoptional %}";

  test("a class's template is fitted, with a manager or without", () => {
    const { prompts } = project({ "prompts/b.md": "b" }, { tokenizer: (text) => countWords(text) / 2 });
    expect(new (promptWith({ template }))().render()).toMatchObject({
      text: "a b",
      dropped: [{ name: "extra" }],
    });
    expect(prompts.register("a", promptWith({ template })).render().text).toBe("a b c");
  });

  test("a prompt inside a body or a block is fitted by itself, and the result lists what it dropped", async () => {
    const { prompts } = project({ "prompts/inner.md": template }, { tokenizer: countWords });
    const Body = bodied(async () => [system(prompts.inner), user(p.note(prompts.inner))]);
    const Blocks = promptWith({ template: "<{{ blocks.Inner }}>", blocks: { Inner: prompts.inner } });
    expect(await prompts.register("body", Body).renderAsync()).toMatchObject({
      text: "a b\n\n<note>\na b\n</note>",
      dropped: [{ name: "extra" }, { name: "extra" }],
    });
    expect(prompts.register("blocks", Blocks).render()).toMatchObject({
      text: "<a b>",
      dropped: [{ name: "extra" }],
    });
  });

  test("a block may be an optional part", () => {
    const Sample = promptWith({
      template: "{% budget 3 %}Hi{% optional %}{{ blocks.Long }}{% endoptional %}",
      blocks: { Long: p.note("a b c") },
    });
    expect(new Sample().render().text).toBe("Hi");
  });
});
