import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { BASIC_HELPERS } from "../../src/bundle/basic-helpers.js";
import * as parts from "../../src/bundle/parts.js";
import * as rt from "../../src/runtime/builtins/helpers.js";
import { errorOf } from "../support/project.js";
import { evaluate, freshRuntime, partsOf } from "./harness.js";

// The samples were written by earlier releases, and are never built again. A new helper or part needs one more.
const folder = new URL("../../fixtures/formats/bundle/", import.meta.url);
const read = (name) => readFileSync(new URL(name, folder), "utf8");
const expected = JSON.parse(read("expected.json"));
const stored = read("format-1.js");

describe("a stored bundle of format 1", () => {
  const onWarning = ({ message }) => expect.fail(message);
  const filters = { marked: (text, mark) => mark + text + mark };
  const prompts = evaluate(stored).createPrompts({ filters, onWarning });
  const { variables } = expected;

  test.each(expected.renders)("renders $name, $variant, in $env", ({ name, env, variant, ...result }) => {
    const node = prompts.forEnv(env).get(name).variant(variant);
    const { text, messages, hash, config, fingerprint } = node.render(variables);
    expect({ text, messages, hash, config, fingerprint, needs: node.variables }).toEqual(result);
  });

  test("assigns users to the same variants", () => {
    const variantOf = (id) => prompts.summary.assign(id).render(variables).variant ?? "default";
    const ids = Object.keys(expected.assignments);
    expect(Object.fromEntries(ids.map((id) => [id, variantOf(id)]))).toEqual(expected.assignments);
  });

  test("keeps its schemas and the places of its errors", () => {
    const rendered = prompts.summary.render(variables);
    expect(rendered.parse('{"more":1,"answer":"Soon"}')).toEqual({ answer: "Soon" });
    expect(() => prompts.summary.withSchema("Trimmed").render(variables).parse('"a"')).toThrow("holds code");
    const place = (name, given) => {
      const { file, line } = errorOf(() => prompts.get(name).render(given));
      return `${file}:${line}`;
    };
    expect(place("summary", {})).toBe("prompts.toml:13");
    expect(place("support.reply", { question: "?", history: [5] })).toBe("prompts/support/reply.md:8");
  });
});

test("a stored bundle keeps what its listed and included files meant", () => {
  const { text, config } = evaluate(read("roles-1.js")).prompts.a.render();
  expect({ text, config }).toEqual({ text: "Acme 13", config: { model: "large", max_tokens: 80 } });
});

test("the samples use every helper and every part", () => {
  const samples = readdirSync(folder)
    .filter((name) => name.endsWith(".js"))
    .map(read);
  const used = samples.flatMap((text) =>
    text
      .match(/(?<=const \{ )[\w, ]+(?= \} = rt;)/g)
      .join(", ")
      .split(", "),
  );
  expect([...new Set(used)].sort()).toEqual(Object.keys(rt).sort());
  expect([...new Set(samples.flatMap(partsOf))].sort()).toEqual(Object.keys(parts).sort());
});

test("a bundle can be given every helper that the compiler has", () => {
  const offered = Object.assign({}, BASIC_HELPERS, ...Object.values(parts).map(({ helpers }) => helpers));
  expect(offered).toEqual({ ...rt });
});

test("no part loses anything that it had", () => {
  const runtime = freshRuntime();
  for (const [part, kinds] of Object.entries(expected.parts)) {
    for (const [kind, names] of Object.entries(kinds)) {
      const present = Object.keys(runtime[part][kind]).flatMap((key) => key.split("(")[0].split(" "));
      expect(present, part).toEqual(expect.arrayContaining(names));
    }
  }
});

test.each([
  ["format: 1,", "format: 2,", "has format 2, but this release reads format 1"],
  ["runtime.macros", "runtime.laterPart", "needs a part of the runtime that this release does not have"],
])("a bundle from a later release is a clear error: %s", (now, later, words) => {
  const error = errorOf(() => evaluate(stored.replace(now, later)));
  expect(error).toMatchObject({ code: "ERR_PROMPT_LOAD", message: expect.stringContaining(words) });
  expect(error.message).toContain("Upgrade promptconf");
});
