import type { Command } from "commander";
import { check, stoppedBy } from "../review/check.js";
import type { Reported } from "../review/report.js";
import { annotationOf, type ReportFlags, wantsAnnotations, withReportFlags } from "./annotations.js";
import { applicationOf, fromHere } from "./application.js";
import { type Colours, coloursOf } from "./colour.js";
import { type ContractFlags, contractOption } from "./contract.js";
import { type ManagerFlags, withManagerFlags } from "./manager.js";
import { counted, printJson, printStyled, printWarning, someOf } from "./output.js";
import { reportProgress } from "./progress.js";
import { safeLine, safeText } from "./safe-text.js";

interface Flags extends ManagerFlags, ContractFlags, ReportFlags {
  readonly strict?: true;
}

const [SHOWN_BEFORE, SHOWN_AFTER] = [70, 40];
/** Roughly what a terminal gives two columns, and what it gives none. */
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu;
const UNSEEN = /[\p{Mn}\p{Cf}]/gu;

function lineAndCaret(
  { line, column = 1, excerpt }: Reported,
  { dim }: Colours,
  paint: Colours["red"],
): string[] {
  if (line === undefined || excerpt === undefined) return [];
  const start = Math.max(0, column - 1 - SHOWN_BEFORE);
  const end = start + SHOWN_BEFORE + SHOWN_AFTER;
  const lead = start > 0 ? "…" : "";
  const shown = safeLine(`${lead}${excerpt.slice(start, end)}${excerpt.length > end ? "…" : ""}`);
  // Tabs are kept, so that the caret lines up however wide they are shown.
  const before = safeLine(lead + excerpt.slice(start, column - 1));
  const indent = before.replace(UNSEEN, "").replace(WIDE, "  ").replace(/[^\t]/gu, " ");
  return [
    `  ${dim(`${line} |`)} ${shown}`,
    `  ${" ".repeat(String(line).length)} ${dim("|")} ${indent}${paint("^")}`,
  ];
}

/** Where it shows. Environments and variants are named only where they tell something. */
function reachOf({ prompts, environments, variants }: Reported, checked: readonly string[]): string[] {
  const parts = [
    someOf(prompts),
    variants.some((variant) => variant !== "default") && `variant ${someOf(variants)}`,
    environments.length < checked.length && `environment ${someOf(environments)}`,
  ];
  return prompts.length > 0 ? [`In ${parts.filter(Boolean).join("; ")}.`] : [];
}

function linesOf(finding: Reported, checked: readonly string[], colours: Colours): string[] {
  const { severity, code, message, remedy, file, line, column } = finding;
  const { bold, dim, red, yellow } = colours;
  const paint = severity === "error" ? red : yellow;
  const place =
    file === undefined ? "" : `${[file, line, column].filter((part) => part !== undefined).join(":")}: `;
  return [
    `${bold(safeLine(place))}${bold(paint(severity))}: ${safeText(message)} ${dim(`[${code}]`)}`,
    ...lineAndCaret(finding, colours, paint),
    ...(remedy === undefined ? [] : [`  ${safeText(remedy)}`]),
    ...reachOf(finding, checked).map((reach) => `  ${dim(safeLine(reach))}`),
    "",
  ];
}

async function run(flags: Flags): Promise<void> {
  const report = await applicationOf(flags).then(({ core, env }) => {
    const envs = env === undefined ? undefined : [env];
    return check(core, { envs, contracts: flags.contract, onProgress: reportProgress });
  }, stoppedBy);
  const { root, environments, prompts, unchecked } = report;
  for (const warning of report.unknownEnvs) printWarning(warning);
  const findings = report.findings.map((finding) => fromHere(root, finding));
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const warnings = findings.length - errors;
  const ok = errors === 0 && !(flags.strict && warnings > 0);
  if (!ok) process.exitCode = 1;
  if (flags.json) return printJson({ ok, errors, warnings, prompts, environments, unchecked, findings });

  const colours = coloursOf(process.stdout);
  const annotations = (wantsAnnotations(flags) ? findings : []).map((finding) =>
    annotationOf(finding, [finding.message, finding.remedy ?? [], reachOf(finding, environments)].flat()),
  );
  const outcome =
    findings.length === 0 ? "no problems" : `${counted(errors, "error")}, ${counted(warnings, "warning")}`;
  const where = environments.length > 0 ? ` in ${safeLine(someOf(environments, 8))}` : "";
  printStyled([
    ...findings.flatMap((finding) => linesOf(finding, environments, colours)),
    ...annotations,
    ...(unchecked.length > 0 ? [safeLine(`Not on this machine, so not checked: ${someOf(unchecked)}.`)] : []),
    `Checked ${counted(prompts, "prompt")}${where}: ${colours.bold(colours[ok ? "green" : "red"](outcome))}.`,
  ]);
}

export function addCheck(program: Command): void {
  const command = withManagerFlags(program.command("check"), "check this environment alone (default: all)")
    .description("load and compile every prompt in every environment and variant, and report all errors")
    .addOption(contractOption())
    .option("--strict", "fail on warnings too");
  withReportFlags(command, "the report")
    .addHelpText("after", "\nExample:\n  promptconf check --strict --config src/prompts.ts")
    .action(run);
}
