import { partsGiven } from "./pieces.js";
import { NamedSection } from "./section.js";
import type { Part, Section } from "./types.js";

type MakeSection = (...parts: Part[]) => Section;

/** Spelt out, since under `noUncheckedIndexedAccess` any other property may be undefined to the compiler. */
type CommonName =
  | "answer"
  | "background"
  | "code"
  | "constraints"
  | "context"
  | "criteria"
  | "data"
  | "description"
  | "diff"
  | "document"
  | "documents"
  | "example"
  | "examples"
  | "format"
  | "goal"
  | "guidelines"
  | "history"
  | "input"
  | "instructions"
  | "item"
  | "name"
  | "note"
  | "notes"
  | "output"
  | "persona"
  | "question"
  | "role"
  | "rule"
  | "rules"
  | "source"
  | "step"
  | "steps"
  | "style"
  | "summary"
  | "task"
  | "text"
  | "title"
  | "tone"
  | "tool"
  | "tools";

interface SectionBuilder extends Readonly<Record<CommonName, MakeSection>> {
  (name: string, ...parts: Part[]): Section;
  readonly [name: string]: MakeSection;
}

/** What `await`, `JSON.stringify` and `String` look for on any object. */
const PROBED = new Set(["then", "toJSON", "toString", "valueOf"]);

const build = (name: string, ...parts: Part[]): Section => new NamedSection(name, parts);

/** Makes sections: `p.task("Go")`, or `p("task").content("Go")`. */
export const p = new Proxy(build, {
  get: (target, key) =>
    typeof key === "symbol" || PROBED.has(key)
      ? Reflect.get(target, key)
      : (...parts: Part[]): Section => new NamedSection(key, partsGiven(parts)),
}) as SectionBuilder;
