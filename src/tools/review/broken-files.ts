import { resolve } from "node:path";
import { Disk } from "../../load/files/disk.js";
import { unlessBroken } from "../../runtime/reach.js";
import {
  diagnosticOf,
  MissingVariableError,
  type PromptError,
  PromptNotFoundError,
  ValidationError,
} from "../../shared/errors.js";
import { keyId, lastSegment, TEXT_EXTENSION } from "../../shared/names.js";
import type { ReviewLoad } from "./load.js";

/** The words of files that could not be understood. What they may define or use cannot be called missing or unused. */
export class BrokenFiles {
  readonly #words = new Set<string>();

  constructor({ root, core }: ReviewLoad, errors: readonly PromptError[]) {
    const disk = new Disk(root, { limits: core.limits, warn: () => undefined });
    for (const file of new Set(errors.map((error) => error.file))) {
      if (file === undefined) continue;
      const path = resolve(root, file);
      const text = unlessBroken(() => (disk.isFile(path) ? `${file} ${disk.readText(path)}` : "")) ?? "";
      for (const [word] of text.matchAll(/[\p{L}\p{M}\p{N}_-]+/gu)) this.#words.add(keyId(word));
    }
  }

  coversName(name = ""): boolean {
    return this.#words.has(keyId(lastSegment(name.replace(TEXT_EXTENSION, "").replaceAll("/", "."))));
  }

  coversError(error: PromptError, prompt: string): boolean {
    if (error instanceof ValidationError) return error.details.every(({ key }) => this.coversName(key));
    if (error instanceof MissingVariableError) return error.missing.every((name) => this.coversName(name));
    return this.coversName(error instanceof PromptNotFoundError ? prompt : diagnosticOf(error).subject);
  }
}
