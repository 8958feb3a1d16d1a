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

function testCase(classname: string, test: Test): string {
  const { name, at, ms = 0, failures } = test;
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

/** A suite for each prompt, and one more for what kept cases from running. */
export function junitOf({ results, errors, unfinished }: Report): string {
  const suites = groupsOf(results, ({ prompt }) => [prompt]).map((group): [string, Test[]] => [
    group[0].prompt,
    group.map((result) => ({
      name: titleOf(result) + (result.sample > 1 ? ` #${result.sample}` : ""),
      at: result.at,
      ms: result.reply?.ms,
      failures: failuresOf(result),
    })),
  ]);
  const stopped = unfinished > 0 ? [{ code: "ERR_PROMPT", message: "The run was interrupted." }] : [];
  const others = [...errors, ...stopped].map((error) => failureOf(error));
  if (others.length > 0)
    suites.push([
      "promptconf test",
      others.map((one) => ({ name: one.at?.file ?? one.message, at: one.at, failures: [one] })),
    ]);
  const inner = suites.map(([name, tests]) =>
    element(
      "testsuite",
      { name, ...countsOf(tests) },
      `${tests.map((test) => `\n    ${testCase(name, test)}`).join("")}\n  `,
    ),
  );
  const all = { name: "promptconf", ...countsOf(suites.flatMap(([, tests]) => tests)) };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("testsuites", all, `${inner.map((one) => `\n  ${one}`).join("")}\n`)}\n`;
}
