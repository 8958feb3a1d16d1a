import { YAML } from "../../load/formats/yaml.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { diagnosticOf, PromptError } from "../../shared/errors.js";
import { sha256 } from "../../shared/hash.js";
import { remember } from "../../shared/memo.js";
import { findName } from "../../shared/names.js";
import { canonicalJson, mapValues, ownValue, type Table, withoutUndefined } from "../../shared/values.js";
import { createWarning, type PromptWarning, type Warn } from "../../shared/warnings.js";
import { type Assertion, type Case, Suite } from "../test/cases.js";
import { Expression } from "../test/expression.js";
import { judgeNamed } from "../test/judge.js";
import { HttpError } from "./http.js";
import { type Mask, shownValue } from "./masking.js";
import { formVariables } from "./preview.js";
import type { CaseList, CasesRequest, KeepRequest, ShownCase } from "./protocol.js";
import type { Workspace } from "./workspace.js";
import { withList } from "./yaml-edit.js";

const suites = new WeakMap<LoadedSnapshot, Suite>();

export function suiteOf(snapshot: LoadedSnapshot): Suite {
  return remember(suites, snapshot, () => new Suite(snapshot));
}

/** A prompt's case file, which need not exist. It is always the work tree's, also for a run on a commit. */
export class CaseFile {
  readonly suite: Suite;
  readonly prompt: string;
  readonly path: string;
  readonly file: string;

  constructor(
    workspace: Workspace,
    readonly request: CasesRequest,
  ) {
    const { snapshot } = workspace.loaded ?? workspace.loadOf(request);
    const prompt = findName("", request.name, (name) => snapshot.names.prompts.has(name));
    if (prompt === undefined)
      throw new PromptError("Cases need a saved prompt.", { remedy: "Save it first." });
    this.suite = suiteOf(snapshot);
    this.prompt = prompt;
    this.path = this.suite.pathOf(prompt);
    this.file = this.suite.disk.show(this.path);
    workspace.files.add(this.file, this.path);
  }

  read(warn?: Warn): Case[] {
    const draft = this.request.drafts?.[this.file];
    return draft === undefined
      ? this.suite.read(this.prompt, warn)
      : this.suite.parse(this.prompt, draft, this.path, warn);
  }

  /** The error of an assertion that shows before it is run. */
  errorIn(assertion: Assertion): PromptError | undefined {
    try {
      if ("expression" in assertion) new Expression(assertion.expression, assertion.at, this.suite.snapshot);
      else judgeNamed(this.suite.snapshot, this.prompt, assertion.judge, assertion.at);
      return undefined;
    } catch (error) {
      if (error instanceof PromptError) return error;
      throw error;
    }
  }
}

function lineOf(assertion: Assertion): string {
  return "judge" in assertion
    ? `judge: ${assertion.judge}`
    : assertion.expression.trim().replace(/\s*\n\s*/g, " ");
}

function shownCase({ name, variables, env, variant, assertions }: Case, mask: Mask): ShownCase {
  const shown = shownValue({ name, variables, env, variant, assert: assertions.map(lineOf) }, mask);
  return { ...(shown as ShownCase), revision: sha256(canonicalJson(shown)) };
}

export function casesOf(workspace: Workspace, request: CasesRequest): CaseList {
  const mask = workspace.masker();
  let source: CaseFile | undefined;
  try {
    source = new CaseFile(workspace, request);
    const warnings: PromptWarning[] = [];
    const cases = source.read((...warning) => void warnings.push(createWarning(...warning)));
    const errors = cases.flatMap(({ assertions }) => assertions).flatMap((one) => source?.errorIn(one) ?? []);
    const problems = [
      ...errors.map((one) => workspace.shown(one, "error", mask)),
      ...warnings.map((one) => workspace.shown(one, "warning", mask)),
    ];
    return { file: source.file, cases: cases.map((one) => shownCase(one, mask)), problems };
  } catch (error) {
    return { file: source?.file, cases: [], problems: [workspace.shown(error)] };
  }
}

/** An assertion whose line is unchanged stays as it was written, with a judge's variables. */
function assertionsFor(lines: readonly string[], written: unknown, old: readonly Assertion[]): unknown {
  const known = old.map((assertion, index) => ({ line: lineOf(assertion), entry: [written].flat()[index] }));
  if (canonicalJson(known.map(({ line }) => line)) === canonicalJson(lines)) return written;
  const entries = lines.map((line) => {
    const index = known.findIndex((one) => one.line === line);
    const judge = /^judge:\s*(\S+)$/.exec(line)?.[1];
    return index === -1 ? (judge === undefined ? line : { judge }) : known.splice(index, 1)[0]?.entry;
  });
  return entries.length > 0 ? entries : undefined;
}

/** Adds the form to the prompt's cases, or changes the case that it was filled from. */
export function keepCase(workspace: Workspace, request: KeepRequest): ShownCase {
  const { title, assert, isPinned, revision, env, variant } = request;
  const { files } = workspace;
  const mask = workspace.masker();
  const source = new CaseFile(workspace, request);
  const { suite, prompt, file } = source;
  const opened = files.open(file);
  const cases = suite.parse(prompt, opened.text);
  const index = cases.findIndex(({ name }) => name === title);
  const old = cases[index];
  if (old && shownCase(old, mask).revision !== revision) {
    const why = revision === undefined ? "exists already" : "has changed on disk since you picked it";
    throw new HttpError(409, `The case "${title}" ${why}. Choose another name, or pick it and change it.`);
  }

  const { limits } = suite.snapshot;
  const list = cases.length > 0 ? (YAML.parse(opened.text, limits) as Table[]) : [];
  const written = list[index] ?? { name: title };
  // JSON has no `.inf` or `.nan`, so a value that comes back as it was shown stays as it was written.
  const variables = mapValues(formVariables(workspace.loadOf(request).snapshot, request), (value, name) => {
    const earlier = ownValue(old?.variables ?? {}, name);
    return earlier !== undefined && canonicalJson(shownValue(earlier, mask)) === canonicalJson(value)
      ? earlier
      : value;
  });
  const entry = withoutUndefined({
    ...written,
    variables: Object.keys(variables).length > 0 ? variables : undefined,
    // A case that names only one of the two goes on so.
    env: isPinned && (old?.env || !old?.variant || variant === undefined) ? env : undefined,
    variant: isPinned ? variant : undefined,
    assert: assertionsFor(assert, written.assert, old?.assertions ?? []),
  });
  const text = withList(opened.text, old ? list.with(index, entry) : [...list, entry], limits);
  if (text === undefined)
    throw new HttpError(
      409,
      `${file} is written in a way that this change would damage. Change it in the editor.`,
    );
  if (mask(text) !== text)
    throw new HttpError(400, "The form holds a secret, which must not go into a case file.");
  const kept = suite.parse(prompt, text).find(({ name }) => name === title) as Case;
  for (const assertion of kept.assertions) {
    const error = source.errorIn(assertion);
    if (!error) continue;
    const { problem, remedy = "" } = diagnosticOf(error);
    throw new HttpError(400, `${lineOf(assertion)}\n${problem} ${remedy}`);
  }
  const { saved, unencodable } = files.save({ ...opened, text });
  if (!saved) throw new HttpError(409, unencodable ?? `${file} has just changed on disk. Save again.`);
  return shownCase(kept, mask);
}
