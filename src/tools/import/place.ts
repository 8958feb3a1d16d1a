import { LoadError } from "../../shared/errors.js";
import type { Source } from "./source.js";

/** A line of a source, at which something can be reported. It is looked up only then. */
export class Place {
  constructor(
    readonly source: Source,
    readonly line: () => number,
  ) {}

  /** To throw when nothing of the file can be carried. */
  error(message: string, remedy: string): LoadError {
    return new LoadError(message, { at: { file: this.source.file, line: this.line() }, remedy });
  }

  /** Reports something that is not carried over. */
  lose(message: string, remedy: string): void {
    this.source.report("error", this.line(), message, remedy);
  }

  /** Reports a difference that callers should know of. */
  note(message: string, remedy: string): void {
    this.source.report("note", this.line(), message, remedy);
  }
}

/** Text of a source, such as a template. As a place, it is its own first line. */
export class Excerpt extends Place {
  constructor(
    source: Source,
    readonly text: string,
    private readonly lineInSource: (line: number) => number = (line) => line,
  ) {
    super(source, () => lineInSource(1));
  }

  atLine(line: number): Place {
    return new Place(this.source, () => this.lineInSource(line));
  }

  slice(start: number, end?: number): Excerpt {
    const linesAbove = (): number => this.text.slice(0, start).split("\n").length - 1;
    return new Excerpt(this.source, this.text.slice(start, end), (line) =>
      this.lineInSource(line + linesAbove()),
    );
  }
}
