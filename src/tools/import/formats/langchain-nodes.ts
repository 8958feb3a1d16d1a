import { asList, asTable } from "../../../shared/json-schema.js";
import { isTable, type Table } from "../../../shared/values.js";
import type { Path } from "../source.js";
import { fromRepr } from "./python-repr.js";

const OLD_TYPES: Readonly<Record<string, string>> = {
  prompt: "PromptTemplate",
  few_shot: "FewShotPromptTemplate",
  few_shot_with_templates: "FewShotPromptWithTemplates",
};

/** The fields of a class that LangChain did not save. */
export const UNREADABLE: Table = {};

/** A class and its arguments, from `dumpd` and `toJSON`, or from the older `save`. */
export interface Node {
  readonly type: string;
  readonly fields: Table;
  readonly path: Path;
  /** Whether the file shows that Python saved it. */
  readonly isPython?: boolean;
}

export function nodeAt(path: Path, value: unknown): Node {
  const data = asTable(value);
  if (isTable(data.manifest)) return nodeAt([...path, "manifest"], data.manifest);
  if (data.type === "not_implemented") {
    const parsed = fromRepr(String(data.repr));
    return parsed ? nodeAt(path, parsed) : { type: String(asList(data.id).at(-1)), fields: UNREADABLE, path };
  }
  const isPython = "optional_variables" in data || ("lc" in data && "name" in data);
  if (data.lc !== undefined)
    return {
      type: String(asList(data.id).at(-1)),
      fields: asTable(data.kwargs),
      path: [...path, "kwargs"],
      isPython,
    };
  const type = String(data._type ?? "prompt");
  return {
    type: Object.hasOwn(OLD_TYPES, type) ? (OLD_TYPES[type] as string) : type,
    fields: data,
    path,
    isPython,
  };
}
