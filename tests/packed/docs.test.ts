import { expect, test } from "vitest";
import { runExamples } from "../support/examples.js";
import { pages, readPage, stepsOf } from "../support/markdown.js";
import { RECIPES } from "../support/stack.js";

const block = (info, body = "") => `\`\`\`${info}\n${body}\n\`\`\`\n`;

// The tests in stacks/ follow the recipes, each in a project of its framework.
for (const path of pages.filter((page) => page !== RECIPES))
  test(path, { timeout: 600_000 }, () => runExamples(readPage(path)));

test("the runner writes files, runs each language, and notices a wrong output", () => {
  const page = [
    block("md file=prompts/hello.md", "Hello"),
    block("sh run", "npx promptconf render hello"),
    block("text output", "Hello"),
    block("js run", 'import "zod"; import Database from "better-sqlite3"; new Database(":memory:");'),
    block("ts run", 'import { prompts } from "promptconf"; console.log(await prompts.keys() as string[]);'),
    block("text output", "[ 'other' ]"),
  ];
  expect(() => runExamples(page.join(""))).toThrow(/output of the block at line 13.*hello/);
});

test("the runner notices a command that fails", () => {
  expect(() => runExamples(block("sh run", "false\ntrue"))).toThrow("line 1 failed");
});

test.each(["js rnu", "jsrun", "run", "yaml run", "text output", "md file:a.md", "md file=../a", "js run x"])(
  "the fence %j is refused",
  (info) => expect(() => stepsOf(block(info))).toThrow("Line 1"),
);
