// Compares the built package's types and command-line flags with the reports in api/. With --update, it rewrites them.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { createPatch } from "diff";
import { ENTRIES } from "./entries.mjs";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const scratch = mkdtempSync(join(tmpdir(), "promptconf-api-"));
process.once("exit", () => rmSync(scratch, { recursive: true }));

function typesReport(name, types) {
  const quiet = { default: { logLevel: "none", addToApiReportFile: false } };
  const compilerOptions = {
    module: "nodenext",
    target: "es2023",
    strict: true,
    skipLibCheck: true,
    types: ["node"],
  };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve("package.json"),
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: resolve(types),
      compiler: { overrideTsconfig: { compilerOptions, files: [resolve(types)] } },
      newlineKind: "lf",
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: scratch,
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  });
  const report = readFileSync(join(scratch, `${name}.api.md`), "utf8");
  return report.slice(report.indexOf("```ts")).replace(/^ *\/\/ .*\n/gm, "");
}

/** Each command's usage and flags, without their descriptions. */
function commandsReport() {
  const help = (...words) =>
    execFileSync(process.execPath, [manifest.bin.promptconf, ...words, "--help"]).toString();
  const listed = (text, heading) =>
    (text.split(`\n${heading}:\n`)[1] ?? "").split("\n\n")[0].match(/^ {2}\S.*?(?= {2}|$)/gm) ?? [];
  const commands = listed(help(), "Commands").map((line) => line.trim().split(" ")[0]);
  const describe = (text) => [text.split("\n")[0], ...listed(text, "Options")].join("\n");
  const pages = [help(), ...commands.filter((name) => name !== "help").map((name) => help(name))];
  return `\`\`\`text\n${pages.map(describe).join("\n\n")}\n\`\`\`\n`;
}

const reports = new Map([["cli", commandsReport()]]);
for (const { name, types } of ENTRIES) reports.set(name, typesReport(name, types));

mkdirSync("api", { recursive: true });
for (const [name, report] of reports) {
  const path = `api/${name}.md`;
  const kept = existsSync(path) ? readFileSync(path, "utf8") : "";
  if (process.argv.includes("--update")) writeFileSync(path, report);
  else if (kept !== report) {
    console.error(createPatch(path, kept, report));
    console.error("The public API has changed. If no program breaks, run: npm run check:api -- --update");
    process.exitCode = 1;
  }
}
