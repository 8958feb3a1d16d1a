import { type Failure, failureOf, failuresOf, groupsOf, placeOf, type Report, titleOf } from "./report.js";

/** XML has no way to write these, even escaped. */
const UNWRITABLE = /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

function escaped(text: string, special: RegExp): string {
  return text.replace(UNWRITABLE, "\ufffd").replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

function element(
  name: string,
  attributes: Record<string, string | number | undefined>,
  content = "",
): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escaped(String(value), /[<>&"\t\n\r]/g)}"`,
  );
  return `<${name}${written.join("")}${content === "" ? "/>" : `>${content}</${name}>`}`;
}

interface Test {
  readonly suite: string;
  readonly name: string;
  readonly at?: Failure["at"];
  readonly ms?: number | undefined;
  readonly failures: readonly Failure[];
}

function kindOf({ failures }: Test): "failure" | "error" | undefined {
  if (failures.length === 0) return undefined;
  return failures.every(({ code }) => code === "assertion") ? "failure" : "error";
}

function countsOf(tests: readonly Test[]): Record<string, number> {
  const count = (kind: string): number => tests.filter((test) => kindOf(test) === kind).length;
  return { tests: tests.length, failures: count("failure"), errors: count("error") };
}

function testCase(test: Test): string {
  const { suite: classname, name, at, ms = 0, failures } = test;
  const lines = failures.flatMap(({ at: own, message, details }) => [
    own ? `${placeOf(own)}: ${message}` : message,
    ...details,
  ]);
  const [kind, first] = [kindOf(test), failures[0]];
  const content =
    kind &&
    element(kind, { message: first?.message, type: first?.code }, escaped(lines.join("\n"), /[<>&]/g));
  return element("testcase", { classname, name, file: at?.file, line: at?.line, time: ms / 1000 }, content);
}

/** Elements on lines of their own, inside one that has this indent. */
function nested(children: readonly string[], indent = ""): string {
  return `${children.map((child) => `\n${indent}  ${child}`).join("")}\n${indent}`;
}

/** A suite for each prompt, and one more for what kept cases from running. */
export function junitOf({ results, errors, unfinished }: Report): string {
  const tests: Test[] = results.map((result) => ({
    suite: result.prompt,
    name: titleOf(result) + (result.sample > 1 ? ` #${result.sample}` : ""),
    at: result.at,
    ms: result.reply?.ms,
    failures: failuresOf(result),
  }));
  const stopped = unfinished > 0 ? [{ code: "ERR_PROMPT", message: "The run was interrupted." }] : [];
  for (const one of [...errors, ...stopped].map((error) => failureOf(error)))
    tests.push({ suite: "promptconf test", name: one.at?.file ?? one.message, at: one.at, failures: [one] });
  const suites = groupsOf(tests, ({ suite }) => suite).map((group) =>
    element("testsuite", { name: group[0].suite, ...countsOf(group) }, nested(group.map(testCase), "  ")),
  );
  const all = element("testsuites", { name: "promptconf", ...countsOf(tests) }, nested(suites));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${all}\n`;
}
