import { basename } from "node:path";
import { LoadError } from "../../shared/errors.js";
import { checkOptions, FUNCTION, type Rule, TABLE, TEXT } from "../../shared/options.js";
import type { PromptWarning } from "../../shared/warnings.js";
import { absolutePath, COUNT } from "../arguments.js";
import { openDisk } from "../disk.js";
import { Provider } from "./provider.js";

export interface FileProviderOptions {
  /** Default: the file's name. */
  readonly name?: string | undefined;
  readonly description?: string | undefined;
  /** The most bytes that the file may have. Default: 8 MiB. */
  readonly limits?: { readonly fileSize: number } | undefined;
  /** Is told that the file is not UTF-8 or UTF-16. Default: `process.emitWarning`, once per cause. */
  readonly onWarning?: ((warning: PromptWarning) => void) | undefined;
}

export const FILE_RULES: Readonly<Record<string, Rule>> = {
  name: TEXT,
  description: TEXT,
  limits: TABLE,
  onWarning: FUNCTION,
};

/** Gives a function that reads a text file anew, however it was saved. */
export function textReader(path: string, options: FileProviderOptions): () => { text: string; file: string } {
  const { limits = {}, onWarning } = options;
  checkOptions("a provider", limits, { fileSize: COUNT }, { prefix: "limits." });
  const { fileSize } = limits as { fileSize?: number };
  return () => {
    const disk = openDisk(fileSize === undefined ? {} : { fileSize }, onWarning);
    const file = disk.show(path);
    // A pipe or a device would block the process, or never end.
    if (disk.isFile(path)) return { text: disk.readText(path), file };
    throw missingFile(path);
  };
}

export function missingFile(path: string): LoadError {
  return new LoadError("There is no such file.", {
    at: { file: path },
    remedy:
      'A relative path starts from the working directory. For one beside a module, write new URL("./name", import.meta.url).',
  });
}

/** A text file, read at each render. It is never taken as a template. */
export class FileProvider extends Provider<string> {
  readonly name: string;
  readonly description: string;
  readonly #read: () => { text: string };

  constructor(file: string | URL, options: FileProviderOptions = {}) {
    super();
    checkOptions("FileProvider", options, FILE_RULES);
    const path = absolutePath("FileProvider", file);
    this.name = options.name ?? basename(path);
    this.description = options.description ?? `The text of ${basename(path)}`;
    this.#read = textReader(path, options);
  }

  /** The text, with LF line ends and without the line breaks at its end. */
  run(): string {
    const { text } = this.#read();
    let end = text.length;
    while (text[end - 1] === "\n") end--;
    return text.slice(0, end);
  }
}
