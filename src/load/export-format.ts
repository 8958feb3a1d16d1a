import { LoadError } from "../shared/errors.js";
import { sha256 } from "../shared/hash.js";

/** The files of an export. */
export interface Export {
  readonly toml: string;
  /** The name of the folder beside the TOML file that holds the templates. */
  readonly folder: string;
  /** The content of each template file, by its path in that folder. */
  readonly templates: ReadonlyMap<string, string>;
}

const FORMAT = 1;
const SIGNATURE = "# promptconf export, format ";

export const EXPORT_HEADER = `${SIGNATURE}${FORMAT}
# The next export overwrites this file. To make it your own, remove these two lines.
`;

/** Marks the folder that holds an export's templates, which are no new prompts. */
export const EXPORT_MARKER = ".promptconf-export";

/** Refuses an export from a later release, whose tables may mean something else. */
export function checkExportFormat(text: string, file: string): void {
  const format = isExport(text) ? Number.parseInt(text.slice(SIGNATURE.length), 10) : FORMAT;
  if (format === FORMAT) return;
  throw new LoadError(`This export has format ${format}, but this release reads format ${FORMAT}.`, {
    at: { file, line: 1 },
    remedy: "Upgrade promptconf, or export again with this release.",
  });
}

export function isExport(text: string): boolean {
  return text.replace(/^\uFEFF/, "").startsWith(SIGNATURE);
}

/** The end of a template file's name, which tells by its hash whether the file has been edited. */
export function templateSuffix(content: string): string {
  return `.${sha256(content).slice(0, 10)}.md`;
}

export function isExportedTemplate(name: string, content: string): boolean {
  return name.endsWith(templateSuffix(content.replace(/\r\n/g, "\n")));
}
