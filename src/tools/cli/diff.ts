import { type Command, Option } from "commander";
import { describeBreaking } from "../review/contract.js";
import { type DiffReport, diffCommit, diffEnvironments, loadToday } from "../review/diff.js";
import { Repository } from "../review/git.js";
import { CommitLoad } from "../review/load-commit.js";
import { OldTree } from "../review/old-tree.js";
import { asDifference, type CaseChange, caseChanges } from "../test/case-changes.js";
import { applicationOf, fromHere, warnOfUnknown } from "./application.js";
import { coloursOf } from "./colour.js";
import { markdownOf } from "./diff-markdown.js";
import { DiffText } from "./diff-text.js";
import { envOf, type ManagerFlags, withManagerFlags } from "./manager.js";
import { counted, printJson, printStyled, printWarning, someOf } from "./output.js";
import { reportProgress } from "./progress.js";
import { safeLine } from "./safe-text.js";
import { UsageError } from "./usage-error.js";

interface Flags extends ManagerFlags {
  readonly ref?: string;
  readonly json?: true;
  readonly markdown?: true;
}

interface Compared extends DiffReport {
  readonly from: { readonly env: string } | { readonly ref: string; readonly commit: string };
  readonly to: { readonly env: string } | { readonly workTree: true };
  /** Since a commit, in a project that has cases. */
  readonly cases?: readonly CaseChange[] | undefined;
}

async function betweenEnvironments(from: string, to: string, flags: Flags): Promise<Compared> {
  const load = loadToday((await applicationOf(flags)).core, false);
  warnOfUnknown(load, [from, to]);
  return { ...diffEnvironments(load, from, to, reportProgress), from: { env: from }, to: { env: to } };
}

async function sinceCommit(ref: string, flags: Flags): Promise<Compared> {
  const { core, env } = await applicationOf(flags);
  const today = loadToday(core, true);
  const repository = new Repository(today.root);
  const commit = repository.commitOf(ref);
  if (commit === undefined) {
    throw new UsageError(
      `--ref: git knows no commit "${ref}". In a shallow clone, fetch it first, as with fetch-depth: 0 in GitHub Actions.`,
    );
  }
  const envs = env === undefined ? undefined : [env];
  warnOfUnknown(today, envs);
  const inCode = (["schemas", "defaults", "variables"] as const).filter((option) => core.options[option]);
  const unseen = [...inCode, ...(core.registered.length > 0 ? ["registered prompts"] : [])].join(", ");
  if (unseen)
    console.error(
      `note: Both sides use today's ${flags.config}, so no change shows that it makes to ${unseen}.`,
    );
  const tree = new OldTree(repository, commit);
  try {
    const old = new CommitLoad(core, tree, today);
    const report = diffCommit(old, envs, reportProgress);
    const { cases, warnings } = await caseChanges(core, old, report, env);
    const sides = { from: { ref, commit }, to: { workTree: true } } as const;
    return { ...report, ...sides, cases, warnings: [...report.warnings, ...warnings] };
  } finally {
    tree.remove();
  }
}

function compare(from: string | undefined, to: string | undefined, flags: Flags): Promise<Compared> {
  if (flags.ref !== undefined && from === undefined) return sinceCommit(flags.ref, flags);
  if (flags.ref === undefined && flags.env === undefined && from !== undefined && to !== undefined)
    return betweenEnvironments(envOf(from), envOf(to), flags);
  throw new UsageError(
    "Give two environments, as in diff staging production, or a commit, as in diff --ref main [--env production].",
  );
}

function summaryOf({ prompts, from, environments, cases = [] }: Compared): string {
  const sides =
    "ref" in from ? `since ${from.ref} in ${environments.join(", ")}` : `from ${environments.join(" to ")}`;
  // A prompt that is added in one environment and changed in another has changed.
  const statuses = new Map<string, string>();
  for (const { name, variant, status } of prompts) {
    const earlier = statuses.get(name);
    if (variant === undefined) statuses.set(name, (earlier ?? status) === status ? status : "changed");
    else statuses.set(name, earlier ?? "changed");
  }
  const counts = ["changed", "added", "removed"].flatMap((status) => {
    const { length } = [...statuses.values()].filter((one) => one === status);
    return length > 0 ? `${length} ${status}` : [];
  });
  const { size } = new Set(cases.map(({ prompt, name }) => `${prompt} ${name}`));
  if (size > 0) counts.push(`${counted(size, "case")} with another text`);
  return safeLine(counts.length > 0 ? `Prompts ${sides}: ${counts.join(", ")}.` : `No changes ${sides}.`);
}

async function run(first: string | undefined, second: string | undefined, flags: Flags): Promise<void> {
  const report = await compare(first, second, flags);
  const { root, from, to, environments, broken, warnings, cases } = report;
  const prompts = report.prompts.map((difference) => ({
    ...difference,
    changes: difference.changes.map((change) => fromHere(root, change)),
  }));
  const shown = [...prompts, ...(cases ?? []).map(asDifference)];
  const breaking = report.breaking.map((one) => fromHere(root, one));
  const notes = breaking.map((one) => safeLine(describeBreaking(one)));
  if (flags.json) printJson({ from, to, environments, prompts, broken, breaking, cases });
  else if (flags.markdown) printStyled(markdownOf(summaryOf(report), shown, environments, notes));
  else {
    const text = new DiffText(coloursOf(process.stdout), environments);
    printStyled([...shown.flatMap((difference) => text.linesOf(difference)), ...notes, summaryOf(report)]);
  }
  for (const message of warnings) printWarning({ message });
  if (broken.length > 0)
    console.error(
      `warning: Compared only in part, for errors that promptconf check shows: ${someOf(broken)}.`,
    );
}

export function addDiff(program: Command): void {
  withManagerFlags(program.command("diff"), "with --ref, compare this environment alone (default: all)")
    .description("show how templates and config differ between two environments, or since a commit")
    .argument("[from]", "an environment")
    .argument("[to]", "another environment")
    .option("--ref <commit>", "compare the work tree with this git branch, tag or commit")
    .option("--json", "print the differences as JSON")
    .addOption(new Option("--markdown", "print them as Markdown, for a pull request").conflicts("json"))
    .addHelpText(
      "after",
      "\nExample:\n  promptconf diff staging production\n  promptconf diff --ref origin/main",
    )
    .action(run);
}
