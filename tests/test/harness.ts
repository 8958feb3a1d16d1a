import { TREE } from "../../src/manager/manager.js";
import { Suite } from "../../src/tools/test/cases.js";
import { modelOn } from "../../src/tools/test/model.js";
import { runCase } from "../../src/tools/test/run-case.js";
import { project } from "../support/project.js";

/** A project, and a way to run the cases of its prompt `a` on the files as they are then. */
export function tested(files, options) {
  const made = project(files, options);
  const { core } = made.prompts[TREE]();
  const suite = () => new Suite(core.build([]));
  const run = async (how = {}, name = "a") => {
    const now = suite();
    const results = [];
    for (const one of now.read(name)) results.push(await runCase(core, now, one, how));
    return results;
  };
  return { ...made, core, suite, run };
}

/** A model that answers with a text, a reply, or what a function makes of the render. It keeps the renders. */
export function standIn(answer, policy = {}) {
  const asked = [];
  const attempt = async (rendered, ...rest) => {
    asked.push(rendered);
    const reply = typeof answer === "function" ? await answer(rendered, ...rest) : answer;
    return typeof reply === "string" ? { text: reply } : reply;
  };
  const all = { by: "stand-in", timeoutMs: 60_000, concurrency: 4, backoffMs: 1, ...policy };
  return Object.assign(modelOn(attempt, all), { asked });
}

export const casesOf = (...assert) => JSON.stringify([{ name: "one", assert }]);
