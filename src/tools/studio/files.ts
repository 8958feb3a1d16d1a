import { createHash } from "node:crypto";
import { accessSync, chmodSync, constants, lstatSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { pathBelow } from "../../load/files/disk.js";
import { parseFileName } from "../../load/files/file-name.js";
import type { FileSource } from "../../load/files/file-source.js";
import { writeAtomically } from "../../load/files/write.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { TemplateText } from "../../resolve/tables.js";
import { finish } from "../../shared/work.js";
import { EncodingError, encodeLike, textOf } from "./encoding.js";
import { HttpError } from "./http.js";
import type { Mask } from "./masking.js";
import type { OpenFile, SaveOutcome, SaveRequest, ShownDiagnostic } from "./protocol.js";

/** The revision of a file that is not there. */
const ABSENT = "";

function bytesAt(path: string): Buffer | undefined {
  return statSync(path, { throwIfNoEntry: false }) && readFileSync(path);
}

function revisionOf(bytes: Buffer | undefined): string {
  return bytes ? createHash("sha256").update(bytes).digest("hex") : ABSENT;
}

/** Follows links as far as the path exists. */
function realPathOf(path: string): string {
  return statSync(path, { throwIfNoEntry: false })
    ? realpathSync.native(path)
    : join(realPathOf(dirname(path)), basename(path));
}

class ChangedOnDisk extends Error {}

/** The only files that the studio opens and writes: the manager's templates, settings and cases, and no secrets. */
export class PromptFiles {
  /** Paths by the names that diagnostics use. One that is deleted stays, so that its draft can still be saved. */
  readonly #paths = new Map<string, string>();
  #source: FileSource | undefined;
  #folders: readonly string[] = [];

  constructor(readonly masker: () => Mask) {}

  /** Takes in the files of a load, which may have failed. */
  update(source: FileSource, snapshot: LoadedSnapshot | undefined): void {
    const { disk } = source;
    const { files, folders } = source.survey();
    this.#source = source;
    this.#folders = folders;
    for (const { path } of files) this.add(disk.show(path), path);
    for (const { source: file } of source.caseFiles.list()) this.add(file, resolve(disk.root, file));
    // Settings may name a template anywhere, and must not be a way to reach any file.
    for (const { values } of snapshot ? finish(snapshot.catalog.reading()).all : []) {
      if (!(values.template instanceof TemplateText)) continue;
      const { file } = values.template.source.locate(1);
      const path = resolve(disk.root, file);
      if (this.#paths.has(file) || this.#kindOf(path) !== "text" || !disk.isFile(path)) continue;
      if (pathBelow(realPathOf(disk.root), realPathOf(path))) this.#paths.set(file, path);
    }
  }

  #kindOf(path: string): "text" | "settings" | undefined {
    const name = this.#source && parseFileName(basename(path), this.#source.options.formats);
    return name && name.tier !== "secret" && name.kind !== "module" ? name.kind : undefined;
  }

  add(file: string, path: string): void {
    if (this.#kindOf(path)) this.#paths.set(file, path);
  }

  has(file: string): boolean {
    return this.#paths.has(file);
  }

  /** Says of a diagnostic whether its file can be opened. */
  marked<T extends ShownDiagnostic>(diagnostic: T): T {
    return this.has(diagnostic.file ?? "") ? { ...diagnostic, isEditable: true } : diagnostic;
  }

  /** The path that the loader uses. */
  pathOf(file: string): string {
    const path = this.#paths.get(file);
    if (path !== undefined) return path;
    throw new HttpError(403, `${file} is not one of the prompt files that the studio may edit.`);
  }

  /** Where a file really is. A link is followed only from one prompt folder into another. */
  targetOf(file: string): string {
    const path = this.pathOf(file);
    const real = realPathOf(path);
    const isInside = this.#folders.some((folder) => pathBelow(folder, path))
      ? this.#folders.some((folder) => pathBelow(realPathOf(folder), real))
      : !lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    if (isInside && this.#kindOf(real)) return real;
    throw new HttpError(403, `${file} is a link that leads out of the prompt files. Edit it where it is.`);
  }

  open(file: string): OpenFile {
    const bytes = bytesAt(this.targetOf(file));
    const text = bytes ? textOf(bytes, file) : "";
    const masked = this.masker()(text);
    if (masked === text) return { file, text, revision: revisionOf(bytes) };
    const maskedLines = masked.split("\n");
    const line = text.split("\n").findIndex((one, index) => one !== maskedLines[index]) + 1;
    throw new HttpError(
      403,
      `${file} has a secret in line ${line}, so it cannot be opened here. In another editor, put {{ secrets.NAME }} in its place.`,
    );
  }

  /** Writes a file, unless it is no longer the revision that the new text was made from. */
  save({ file, text, revision, asUtf8 }: SaveRequest): SaveOutcome {
    const path = this.targetOf(file);
    const old = bytesAt(path);
    try {
      if (revisionOf(old) !== revision) throw new ChangedOnDisk();
      // A rename would replace a write-protected file too.
      if (old) accessSync(path, constants.W_OK);
      const bytes = encodeLike(old ?? Buffer.alloc(0), text, file, asUtf8);
      writeAtomically(path, bytes, (draft) => {
        if (old) chmodSync(draft, statSync(path).mode);
        // Flushing takes long enough for another program to save.
        if (revisionOf(bytesAt(path)) !== revision) throw new ChangedOnDisk();
      });
      return { saved: { file, text, revision: revisionOf(bytes) } };
    } catch (error) {
      if (error instanceof ChangedOnDisk) return { conflict: this.open(file) };
      if (error instanceof EncodingError) return { unencodable: error.message };
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (syscall === undefined) throw error;
      throw new HttpError(
        500,
        `${file} cannot be written (${code}). Check its permissions and the free space.`,
      );
    }
  }
}
