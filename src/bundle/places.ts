import type { Settings } from "../load/documents.js";
import { type Location, placeInText } from "../shared/errors.js";
import { once } from "../shared/memo.js";
import { isTable } from "../shared/values.js";
import type { StoredFile, StoredLine } from "./format.js";

/** Every key in nested tables, each before those inside it, with its value. */
export function keyPaths(data: unknown, above: readonly string[] = []): [string[], unknown][] {
  return Object.entries(isTable(data) ? data : {}).flatMap(([key, value]) => {
    const path = [...above, key];
    return [[path, value], ...keyPaths(value, path)];
  });
}

/** A line of a template, whose excerpt is all that a bundle has of the file around it. */
export function placeInTemplate(
  file: string,
  line: number,
  text: string,
  inside: number,
  column?: number,
): Location {
  return { ...placeInText(file, text, inside, column), line };
}

/** Gives the file and line that a key had when the bundle was built. */
export function locatorOf({ source, data, lines = [] }: StoredFile): Settings["locate"] {
  const places = once(
    () =>
      new Map<string, [StoredLine | undefined, unknown]>(
        keyPaths(data).map(([path, value], index) => [path.join("\0"), [lines[index], value]]),
      ),
  );
  return (path, line, column) => {
    const [stored, value] = places().get(path.join("\0")) ?? [];
    if (!stored) return { file: source };
    const [key, text = key, step = 0] = [stored].flat() as [number, number?, number?];
    if (line === undefined || typeof value !== "string") return { file: source, line: key };
    return placeInTemplate(source, text + (line - 1) * step, value, line, column);
  };
}
