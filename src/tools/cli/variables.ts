import { extname, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { readingLint } from "../../lint/reading.js";
import type { LoadContext } from "../../load/documents.js";
import { decodeText } from "../../load/files/decode.js";
import { Disk } from "../../load/files/disk.js";
import { JSON_FORMAT } from "../../load/formats/json.js";
import { formatsWith, parseSettings } from "../../load/formats/parse.js";
import { PromptError } from "../../shared/errors.js";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import { createWarning } from "../../shared/warnings.js";
import { printWarning } from "./output.js";
import { UsageError } from "./usage-error.js";

const context: LoadContext = {
  lint: readingLint,
  limits: { ...DEFAULT_LIMITS, fileSize: DEFAULT_LIMITS.characters },
  warn: (...details) => printWarning(createWarning(...details)),
};

async function readVariables(file: string): Promise<Table> {
  const source = file === "-" ? "standard input" : file;
  try {
    const text =
      file === "-"
        ? decodeText(await buffer(process.stdin), source, context.warn)
        : new Disk(process.cwd(), context).readText(resolve(file));
    const format = formatsWith().get(extname(file).toLowerCase()) ?? JSON_FORMAT;
    const { data } = parseSettings(format, { source, tier: "shared", text }, context);
    if (isTable(data)) return data;
    throw new UsageError(`--vars: ${source} must hold names and values, but holds ${kindOf(data)}.`);
  } catch (error) {
    // The error is in the call, not in the prompts.
    throw error instanceof PromptError ? new UsageError(`--vars: ${error.message}`) : error;
  }
}

/** The variables of `--vars`, under those of each `--var`, whose values are always text. */
export async function variablesFrom(file: string | undefined, pairs: readonly string[]): Promise<Table> {
  const given = pairs.map((pair) => {
    const [, name, value = ""] = /^([^=.]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined)
      throw new UsageError(`--var takes key=value, not "${pair}". For nested values, use --vars.`);
    if (/^(?:true|false|null|\[.*\])$/s.test(value))
      printWarning({ message: `--var gives ${name} as text. For a boolean, null or a list, use --vars.` });
    return [name, value];
  });
  return { ...(file !== undefined && (await readVariables(file))), ...Object.fromEntries(given) };
}
