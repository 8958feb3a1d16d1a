import {
  closeSync,
  type Dirent,
  fstatSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  type Stats,
  statSync,
} from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import {
  LimitError,
  LoadError,
  type Location,
  messageOf,
  PromptError,
  withFacts,
} from "../../shared/errors.js";
import type { Ignored, LoadContext } from "../documents.js";
import { silencedIn } from "../silence.js";
import { decodeText } from "./decode.js";

/** Is called with each path before it is looked at. */
export type OnTouch = (path: string, isListed: boolean) => void;

/** A path below `folder` with forward slashes, or undefined when it is not below it. */
export function pathBelow(folder: string, path: string): string | undefined {
  const below = relative(folder, path);
  return below === ".." || below.startsWith(`..${sep}`) || isAbsolute(below)
    ? undefined
    : below.replaceAll(sep, "/");
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

/** What `confine` refuses. */
export function confinementError(problem: string, at: Location, remedy: string): LoadError {
  const error = new LoadError(`${problem}, which the option "confine" forbids.`, { at, remedy });
  return withFacts(error, { isConfined: true });
}

export function outsideRootError(name: string, at: Location): LoadError {
  return confinementError(`${name} is outside the root`, at, "Move that file below the root.");
}

/** The file system as one load sees it: failures are ours, and paths are shown from the root. */
export class Disk {
  /** The files and scanned folders that had nothing in them, as they do while they are being written. */
  readonly empty = new Set<string>();
  /** The texts that have been read, by the name that is shown. */
  readonly texts = new Map<string, string>();
  /** The folders that scans start from, which options may place outside the root. */
  readonly scanned: string[] = [];

  constructor(
    readonly root: string,
    readonly context: LoadContext,
    readonly onTouch?: OnTouch,
  ) {}

  show(path: string): string {
    // `relative` would take much of the time of a reload.
    const below = path.startsWith(this.root + sep) ? path.slice(this.root.length + 1) : "";
    if (sep === "/" && below !== "" && !/(?:^|\/)\.{0,2}(?:\/|$)/.test(below)) return below;
    return pathBelow(this.root, path) || path;
  }

  #attempt<T>(path: string, action: () => T, isListed = false): T {
    this.onTouch?.(path, isListed);
    try {
      return action();
    } catch (error) {
      if (error instanceof PromptError) throw error;
      throw new LoadError(`It cannot be read (${codeOf(error) ?? messageOf(error)}).`, {
        at: { file: this.show(path) },
        remedy: "Check that it exists, that any link leads somewhere, and that this process may read it.",
        cause: error,
      });
    }
  }

  /** Follows links. Undefined when nothing is there. */
  stat(path: string): Stats | undefined {
    return this.#attempt(path, () => {
      try {
        return statSync(path, { throwIfNoEntry: false });
      } catch (error) {
        if (["ENOTDIR", "ELOOP", "ENAMETOOLONG", "ERR_INVALID_ARG_VALUE"].includes(codeOf(error) ?? ""))
          return undefined;
        throw error;
      }
    });
  }

  realPath(path: string): string {
    return this.stat(path) ? this.#attempt(path, () => realpathSync.native(path)) : path;
  }

  isFile(path: string): boolean {
    return this.stat(path)?.isFile() ?? false;
  }

  /** Tells the lint rules of something that the load leaves out. */
  ignore(ignored: Ignored): void {
    this.context.lint?.ignored?.(ignored, this.context.warn);
  }

  /** Whether a file may name this path. */
  mayName(path: string): boolean {
    return !this.context.isConfined || pathBelow(this.root, path) !== undefined;
  }

  /** The path to open. When confined, no link may lead out of the root, or out of a scanned folder elsewhere. */
  #admitted(path: string): string {
    if (!this.context.isConfined) return path;
    const fence = [this.root, ...this.scanned].find((folder) => pathBelow(folder, path) !== undefined);
    const real = realpathSync.native(path);
    if (fence === undefined || pathBelow(realpathSync.native(fence), real) !== undefined) return real;
    const file = this.show(path);
    throw confinementError(`A link leads ${file} out of the root`, { file }, "Put a copy in its place.");
  }

  /** In the file system's order. */
  list(folder: string): Dirent[] {
    return this.#attempt(folder, () => readdirSync(this.#admitted(folder), { withFileTypes: true }), true);
  }

  readText(path: string): string {
    const { limits, warn } = this.context;
    const file = this.show(path);
    const bytes = this.#attempt(path, () => {
      const descriptor = openSync(this.#admitted(path), "r");
      try {
        const { size } = fstatSync(descriptor);
        if (size > limits.fileSize)
          throw new LimitError(`This file has ${size} bytes.`, "fileSize", limits, { file });
        return readFileSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    });
    const text = decodeText(bytes, file, warn);
    if (text.includes("promptconf-silence")) this.context.silence?.(file, silencedIn(text));
    if (!/\S/.test(text)) this.empty.add(path);
    this.texts.set(file, text);
    return text;
  }
}
