import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { PromptError } from "../../src/shared/errors.js";
import { type Case, render } from "../../tests/template/harness.js";

export interface Answer {
  text?: string;
  error?: string;
}

/** Sends cases to one of the Python scripts beside this one. */
export function python<Result>(script: string, cases: readonly Case[]): Result[] {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const input = JSON.stringify(cases);
  return JSON.parse(
    execFileSync("python3", ["-W", "ignore", path], { input, encoding: "utf8", maxBuffer: 2 ** 30 }),
  );
}

function ourAnswer({ template, variables, files, options }: Case): Answer {
  try {
    return { text: render(template, variables, { files, ...options }) };
  } catch (error) {
    if (error instanceof PromptError) return { error: error.message.split("\n")[0] };
    throw error;
  }
}

/** Renders each case with both engines, prints every difference and a summary, and fails if there is one. */
export function compare(cases: readonly Case[]): void {
  const counts = { same: 0, "both refuse": 0, different: 0 };
  for (const [index, jinja] of python<Answer>("oracle.py", cases).entries()) {
    const one = cases[index] as Case;
    const ours = ourAnswer(one);
    if (ours.text === jinja.text) counts[ours.text === undefined ? "both refuse" : "same"]++;
    else counts.different++;
    if (ours.text !== jinja.text || (one.name && ours.error)) {
      console.log(`${one.name ?? JSON.stringify(one.template)} ${JSON.stringify(one.options ?? {})}`);
      console.log(`  Jinja2: ${JSON.stringify(jinja)}\n  ours:   ${JSON.stringify(ours)}`);
    }
  }
  console.log(counts);
  if (counts.different > 0 || counts.same === 0) process.exitCode = 1;
}
