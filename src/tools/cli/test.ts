import { setMaxListeners } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { OnTouch } from "../../load/files/disk.js";
import { writeAtomically } from "../../load/files/write.js";
import { enterReadOnlyMode } from "../../load/read-only.js";
import type { Core } from "../../manager/core.js";
import { maskDeep } from "../../runtime/secrets.js";
import { type Location, PromptError } from "../../shared/errors.js";
import { isAbsence, ReviewLoad } from "../review/load.js";
import { maskerFor } from "../review/stand-ins.js";
import { Suite } from "../test/cases.js";
import { junitOf } from "../test/junit.js";
import type { CallOptions, Model } from "../test/model.js";
import { CONCURRENCY, countOf, type ModelFlags, modelOf, withModelFlags } from "../test/model-flags.js";
import { planOf } from "../test/plan.js";
import { placeOf, type Report, rowsOf } from "../test/report.js";
import { type CaseResult, problemOf } from "../test/result.js";
import { pruneReplies, runAll } from "../test/run-all.js";
import { type ReportFlags, wantsAnnotations, withReportFlags } from "./annotations.js";
import { applicationOf, fromHere } from "./application.js";
import { coloursOf } from "./colour.js";
import { envOf, type ManagerFlags, repeatable, withManagerFlags } from "./manager.js";
import { printJson, printStyled } from "./output.js";
import { reportProgress } from "./progress.js";
import { annotationsOf, textOf } from "./test-text.js";
import { UsageError } from "./usage-error.js";
import { keepFresh } from "./watch.js";

interface Flags extends Omit<ManagerFlags, "env">, ModelFlags, ReportFlags {
  readonly env?: readonly string[];
  readonly variant?: readonly string[];
  readonly case?: readonly string[];
  readonly repeat?: number;
  readonly record?: true;
  readonly watch?: true;
  readonly junit?: string;
}

const INTERRUPTED = 130;
/** npm passes on the Ctrl+C that the terminal has sent already. */
const ECHO_MS = 300;

/** The first Ctrl+C waits for the calls that have been sent, and the second does not. */
function interruptions(): Pick<CallOptions, "signal" | "finish"> {
  const [finish, abort] = [new AbortController(), new AbortController()];
  let first = 0;
  const interrupt = (): void => {
    if (finish.signal.aborted) {
      if (performance.now() - first > ECHO_MS) abort.abort();
      return;
    }
    first = performance.now();
    finish.abort();
    console.error("note: Waiting for the replies that are on their way. Press Ctrl+C again to give them up.");
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  // Each call that is waiting listens.
  setMaxListeners(0, finish.signal, abort.signal);
  return { finish: finish.signal, signal: abort.signal };
}

/** Money is spent only when a flag asks for that. */
async function modelFor(flags: Flags): Promise<Model | undefined> {
  const isNamed = flags.provider !== undefined || flags.complete !== undefined;
  if (flags.record && !isNamed)
    throw new UsageError(
      "--record needs a model: add --provider openai, anthropic or gemini, or --complete MODULE.",
    );
  if (!isNamed || flags.record || flags.repeat) return modelOf(flags);
  console.error("note: No model is called without --record or --repeat.");
  return undefined;
}

/** The same, with paths that an editor can open. */
function fromWorkingFolder(root: string, { results, errors, unfinished }: Report): Report {
  const moved = <T extends { readonly at?: Location | undefined }>(item: T): T =>
    item.at ? { ...item, at: fromHere(root, { file: item.at.file, line: item.at.line }) } : item;
  const withProblem = <T extends Pick<CaseResult, "at" | "problem">>(item: T): T => ({
    ...moved(item),
    problem: item.problem && moved(item.problem),
  });
  return {
    results: results.map((result) => ({
      ...withProblem(result),
      assertions: result.assertions.map(withProblem),
    })),
    errors: errors.map(moved),
    unfinished,
  };
}

/** The application's own manager takes the files, so that its hooks run as they do there. */
function withFilesLoaded(core: Core): Core {
  try {
    core.install(core.build([]).readAll());
    return core;
  } catch (error) {
    // CI lacks the private files that the options may name, and cases do without them.
    const options = { onWarning: core.options.onWarning };
    const aside =
      error instanceof PromptError && isAbsence(error) ? new ReviewLoad(core, { options }) : undefined;
    if (aside?.errors.length === 0) return aside.core;
    throw error;
  }
}

async function reportOf(names: readonly string[], flags: Flags, onTouch?: OnTouch): Promise<Report> {
  const envs = flags.env?.map((env) => envOf(env, "--env: "));
  const { core, env } = await applicationOf({ ...flags, env: undefined });
  if (onTouch) enterReadOnlyMode(onTouch);
  const loaded = withFilesLoaded(core);
  // After the application's module, which may load the keys.
  const model = await modelFor(flags);
  const suite = new Suite(loaded.snapshot, loaded.snapshot.load.warn);
  const { variant: variants = [], case: cases = [], repeat = 1, record, concurrency = CONCURRENCY } = flags;
  const plan = planOf(loaded, suite, {
    names,
    cases,
    envs: envs ?? [env ?? loaded.baseEnv],
    variants,
    repeat,
  });
  const onProgress = (done: number, total: number): void => reportProgress(done, total, true);
  const results = await runAll(core, suite, plan, {
    model,
    record,
    concurrency,
    onProgress,
    ...(model && interruptions()),
  });
  const unfinished = plan.jobs.length - results.length;
  if (record && unfinished + plan.errors.length + cases.length === 0) pruneReplies(suite, plan, results);
  const errors = maskDeep(
    plan.errors.map((error) => problemOf(error)),
    maskerFor(loaded.snapshot),
  );
  return fromWorkingFolder(suite.disk.root, { results, errors, unfinished });
}

/** `--junit` is easily taken for a switch, and would then replace the file that follows it. */
function checkJunitPath(path: string): void {
  if (/\.xml$/i.test(path)) return;
  const found = statSync(path, { throwIfNoEntry: false });
  if (found && !(found.isFile() && /^\s*(?:$|<\?xml|<testsuite)/.test(readFileSync(path, "utf8"))))
    throw new UsageError(`--junit would replace ${path}, which is no report. Name a file such as junit.xml.`);
}

async function run(names: readonly string[], flags: Flags, onTouch?: OnTouch): Promise<string[]> {
  const report = await reportOf(names, flags, onTouch).catch((error: unknown): Report => {
    if (!(error instanceof PromptError)) throw error;
    // The message is the one that has its secrets masked.
    const { code, file, line } = error;
    const at = file === undefined ? undefined : { file, line };
    const message = at ? error.message.replace(`${placeOf(at)}: `, "") : error.message;
    return { results: [], errors: [{ code, message, at }], unfinished: 0 };
  });
  const { results, errors, unfinished } = report;
  const passed = results.filter((result) => result.passed).length;
  const ok = passed === results.length && errors.length + unfinished === 0;
  if (!ok) process.exitCode = unfinished > 0 ? INTERRUPTED : 1;
  if (flags.json) {
    printJson({
      ok,
      passed,
      failed: results.length - passed,
      unfinished,
      errors,
      table: rowsOf(results),
      results: results.map(({ replies: _replies, calls: _calls, ...shown }) => shown),
    });
  } else {
    const annotations = wantsAnnotations(flags) ? annotationsOf(report) : [];
    printStyled([...annotations, ...textOf(report, coloursOf(process.stdout))]);
  }
  if (results.some(({ replies }) => replies.some(({ by }) => by?.includes("stand-in"))))
    console.error("note: Some replies come from a stand-in, and say nothing of a real model.");
  if (flags.junit === undefined) return [];
  writeAtomically(resolve(flags.junit), junitOf(report));
  return [resolve(flags.junit)];
}

export function addTest(program: Command): void {
  const command = withManagerFlags(
    program.command("test"),
    "the environment of cases that name none (repeatable)",
    repeatable,
  )
    .description("run the cases beside the prompts, on recorded replies")
    .argument("[names...]", "prompts, namespaces, globs or case files (default: all)")
    .option("--variant <name>", "the variant of cases that name none (repeatable)", repeatable)
    .option("--case <name>", "run only the cases of this name (repeatable)", repeatable)
    .option("--record", "call the model for the replies that are missing or stale, and store them")
    .option(
      "--repeat <number>",
      "run each case so many times; with a model and no --record, on fresh replies",
      countOf,
    );
  const watch = new Option("--watch", "run again whenever a file changes").conflicts([
    "record",
    "complete",
    "provider",
  ]);
  withReportFlags(withModelFlags(command).addOption(watch), "the results")
    .option("--junit <file>", "also write the results to this file, as JUnit XML")
    .addHelpText(
      "after",
      "\nExample:\n  promptconf test\n  promptconf test support.triage --record --provider openai",
    )
    .action(async (names: string[], flags: Flags) => {
      if (flags.junit !== undefined) checkJunitPath(flags.junit);
      if (flags.watch) await keepFresh({ config: flags.config }, (onTouch) => run(names, flags, onTouch));
      else await run(names, flags);
    });
}
