import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as llm from "../../src/llm/index.js";
import { errorOf } from "../support/project.js";
import { nodeOf } from "./harness.js";
import { HISTORIES } from "./histories.js";
import { RULES } from "./rules.js";

const APIS = {
  chat: { from: llm.fromOpenAIChat, to: llm.toOpenAIChat, list: "messages" },
  responses: { from: llm.fromOpenAIResponses, to: llm.toOpenAIResponses, list: "input" },
  anthropic: { from: llm.fromAnthropic, to: llm.toAnthropic, list: "messages" },
  gemini: { from: llm.fromGemini, to: llm.toGemini, list: "contents" },
  ai: { from: llm.fromAISDK, to: llm.toAISDK, list: "messages" },
};

/** What every API can say, in order: text, the count of media, and each call with its result. */
function gistOf(messages) {
  const partsOf = ({ content }) => (typeof content === "string" ? [{ text: content }] : content);
  const said = messages.filter(({ role }) => role !== "tool").flatMap(partsOf);
  const isTextFile = ({ url }) => url?.startsWith("data:text/plain");
  const textOf = (part) =>
    isTextFile(part)
      ? Buffer.from(part.url.split(",")[1], "base64").toString()
      : (part.text ?? `[${part.url}]`);
  const results = messages.filter(({ toolCallId }) => toolCallId);
  return {
    text: said
      .map(textOf)
      .join("")
      .replace(/ada: ?/g, ""),
    calls: messages
      .flatMap(({ toolCalls = [] }) => toolCalls)
      .map(({ name, arguments: given }) => [
        name,
        JSON.stringify(typeof given === "string" ? JSON.parse(given || "{}") : given),
      ]),
    results: results.map((result) => partsOf(result).map(textOf).join("")).sort(),
  };
}

describe.each(Object.entries(APIS))("%s", (api, { from, to, list }) => {
  const renderer = () => {
    const node = nodeOf("{% messages history %}");
    return (history) => node.render({ history });
  };

  test("a round trip through JSON loses nothing", () => {
    const render = renderer();
    const holds = (history) => {
      const plain = from(history);
      const stored = JSON.parse(JSON.stringify(plain));
      expect(stored).toEqual(plain);
      expect(to(render(stored))[list]).toEqual(history);
    };
    fc.assert(fc.property(HISTORIES[api](false), holds), { seed: 16, numRuns: 100 });
  });

  test("every other provider takes it, with its text, media and calls", () => {
    const render = renderer();
    const holds = (history) => {
      const plain = from(history);
      for (const [other, target] of Object.entries(APIS).filter(([name]) => name !== api)) {
        const request = target.to(render(plain));
        RULES[other]?.(request);
        expect(JSON.stringify(request)).not.toContain('"native"');
        expect(gistOf(target.from(request[target.list]))).toEqual(gistOf(plain));
      }
    };
    fc.assert(fc.property(HISTORIES[api](true), holds), { seed: 16, numRuns: 30 });
  });

  test("unconverted, it is taken as it is, or the error names its converter", () => {
    const render = renderer();
    let refused = 0;
    const holds = (history) => {
      for (const message of history) {
        try {
          render([message]);
        } catch (error) {
          refused++;
          expect(error.message).toContain(`${from.name}()`);
        }
      }
    };
    fc.assert(fc.property(HISTORIES[api](false), holds), { seed: 16, numRuns: 30 });
    expect(refused).toBeGreaterThan(30);
  });

  test("a damaged history is converted or gets a ConfigValueError, and so does a damaged plain one", () => {
    const render = renderer();
    const damaged = (list, place, junk) => {
      const copy = JSON.parse(JSON.stringify(list));
      const slotsOf = (value) =>
        value && typeof value === "object"
          ? Object.keys(value).flatMap((key) => [[value, key], ...slotsOf(value[key])])
          : [];
      const slots = slotsOf(copy);
      const [holder, key] = slots[place % slots.length];
      Object.defineProperty(holder, key, { value: junk });
      return copy;
    };
    const holds = (history, place, junk) => {
      try {
        to(render(from(damaged(history, place, junk))));
        to(render(damaged(from(history), place, junk)));
      } catch (error) {
        if (!/^(ConfigValue|Template)Error$/.test(error.name)) throw error;
      }
    };
    const junk = fc.constantFrom(null, undefined, 1, "", "x", true, [], [null], {});
    fc.assert(fc.property(HISTORIES[api](false), fc.nat(), junk, holds), { seed: 16, numRuns: 100 });
    expect(errorOf(() => from([null])).message).toContain(`${from.name}() cannot read messages[0]`);
  });
});
