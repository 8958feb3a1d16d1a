import { remember } from "../../shared/memo.js";

/** How templates seem to use a value. It is a guess from their text, and only shapes the form and its samples. */
export interface Usage {
  kind?: "number" | "history" | "media" | "table";
  /** Set when it is looped over. */
  item?: Usage;
  readonly members: Map<string, Usage>;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const TAG = /\{[{%][-+]?((?:[^{}%]|\{(?![{%])|%(?!\})|\}(?!\})){0,2000})[}%]\}/g;
const KEY = new RegExp(String.raw`\[\s*(["'])(${NAME})\1\s*\]`, "gu");
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;
const PATH = new RegExp(String.raw`(?<![.|\p{L}\p{N}_]|\|\s)${NAME}(?:\.${NAME}|\[\d+\])*`, "gu");
const LOOP = new RegExp(String.raw`^\s*for\s+(${NAME})\s+in\s+$`, "u");
const AS_LIST = /^\s*\|\s*(?:join|map|select|reject|selectattr|rejectattr|sort|unique|batch)\b/;
const AS_TABLE = /^\s*\|\s*(?:dictsort|items)\b/;
const AS_NUMBER = /^\s*(?:[-+*/%]|[<>]=?)\s*\d|^\s*\|\s*(?:round|abs)\b/;

export function newUsage(): Usage {
  return { members: new Map() };
}

function itemOf(usage: Usage): Usage {
  usage.item ??= newUsage();
  return usage.item;
}

/** The variables that some templates read, as the members of one usage. */
export function usageIn(templates: readonly string[]): Usage {
  const root = newUsage();
  const loopVariables = new Map<string, Usage>();
  const follow = ([head = "", ...steps]: string[]): Usage =>
    steps.reduce(
      (usage, step) => (/^\d/.test(step) ? itemOf(usage) : remember(usage.members, step, newUsage)),
      loopVariables.get(head) ?? remember(root.members, head, newUsage),
    );

  for (const [, written = ""] of templates.flatMap((text) => [...text.matchAll(TAG)])) {
    const tag = written.replace(KEY, ".$2").replace(STRING, '""');
    for (const { 0: path, index } of tag.matchAll(PATH)) {
      const [before, after] = [tag.slice(0, index), tag.slice(index + path.length)];
      const steps = path.split(/[.[\]]+/).filter((step) => step !== "");
      const isMethod = steps.length > 1 && (after.startsWith("(") || steps.at(-1) === "length");
      const method = isMethod ? steps.pop() : undefined;
      const usage = follow(steps);
      const loopVariable = LOOP.exec(before)?.[1];
      if (/^(?:items|keys|values|get)$/.test(method ?? "") || AS_TABLE.test(after)) usage.kind = "table";
      else if (isMethod || after.startsWith("(")) continue;
      else if (loopVariable !== undefined) loopVariables.set(loopVariable, itemOf(usage));
      else if (AS_LIST.test(after)) itemOf(usage);
      else if (/^\s*messages\s+$/.test(before)) usage.kind = "history";
      else if (/^\s*media\s+$/.test(before)) usage.kind = "media";
      else if (AS_NUMBER.test(after) || /\brange\(\s*$/.test(before)) usage.kind = "number";
    }
  }
  return root;
}
