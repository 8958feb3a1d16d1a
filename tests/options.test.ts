import { expect, test } from "vitest";
import { BOOLEAN, checkOptions, isText } from "../src/shared/options.js";
import { errorOf } from "./support/project.js";

const RULES = { apiToken: [isText, "a token", "required"], watch: BOOLEAN } as const;

test("an option that is undefined takes its default", () => {
  expect(() => checkOptions("open()", { apiToken: "t", watch: undefined }, RULES)).not.toThrow();
});

test.each([
  ["hunter2", "open() takes options, but was given text."],
  [{}, 'The option "apiToken" of open() is missing.\nIt must be a token.'],
  [{ apiToken: 271828 }, "cannot be this value (a number)"],
  [{ apiToken: "t", watch: "hunter2" }, "It must be true or false."],
  [{ apiToken: "t", watch: null }, "It must be true or false."],
  [{ API_TOKEN: "hunter2" }, 'Did you mean "apiToken"?'],
  [{ constructor: undefined }, '"constructor" is no option of open().\nThe options are: apiToken, watch.'],
])("%j is refused, and no value is shown", (given, words) => {
  const { code, message } = errorOf(() => checkOptions("open()", given, RULES));
  expect([code, message]).toEqual(["ERR_PROMPT_CONFIG_VALUE", expect.stringContaining(words)]);
  expect(message).not.toMatch(/hunter2|271828/);
});
