import { MissingVariableError, messageOf, PromptError, TemplateError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { nearest } from "../../shared/suggest.js";
import { isTruthy } from "./compare.js";
import type { Template } from "./contract.js";
import { asOverrun, EngineError } from "./engine-error.js";
import { features } from "./features.js";
import type { Frame } from "./frame.js";
import { type Missing, MissingValueError } from "./missing.js";
import { errorOf, locate } from "./place.js";
import type { Condition } from "./program.js";
import { current } from "./state.js";
import { type Judge, visitReads } from "./variables.js";

function given(template: Template, name: string): unknown {
  const { variables } = current();
  const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
  return value === undefined ? template.lookup(name) : value;
}

/** Judges by the render's variables whether a branch runs. It remembers, since each `elif` asks about all before it. */
export function judgeByVariables(): Judge {
  const judged = new Map<Template, Map<Condition, boolean>>();
  const holds: Judge = (template, condition) =>
    remember(
      remember(judged, template, () => new Map()),
      condition,
      ({ when, after }: Condition) =>
        (when?.every(([name, isTrue]) => isTruthy(given(template, name)) === isTrue) ?? false) &&
        (after === undefined || holds(template, template.compiled.outline.conditions[after] as Condition)),
    );
  return holds;
}

/** The other variables that this render was going to miss, as far as can be told without running it. */
function alsoMissing({ template, context }: Frame, offset: number): string[] {
  const names: string[] = [];
  const first = current().template;
  const holds = features.judgeByVariables?.();
  const runs: Judge = (reader, condition) =>
    (reader.compiled === template.compiled && condition.from <= offset && offset <= condition.to) ||
    Boolean(holds?.(reader, condition));
  try {
    // An included template may have been reached in a way that only running could tell. Blocks need their child.
    const hasBlocks = (context.lineage ?? [template]).some(({ compiled }) => compiled.program.blocks.size);
    for (const root of new Set([hasBlocks ? first : template, first])) {
      visitReads(root, runs, (name, isRequired, reader) => {
        const isHandedDown = root !== first && context.find(name) !== undefined;
        if (isRequired && !isHandedDown && given(reader, name) === undefined) names.push(name);
      });
    }
  } catch {
    // A broken file further on must not hide the error at hand. It is reported when it is reached.
  }
  return names;
}

function remedyFor(names: readonly string[], template: Template, known: string | undefined): string {
  const passed = Object.keys(current().variables).filter((name) => given(template, name) !== undefined);
  const [first = ""] = names;
  if (passed.includes(first))
    return 'This template does not see the variables. Add "with context" where it is imported or included.';
  const hints = names.flatMap((name) => {
    const [near] = nearest(name, passed);
    return [template.advise("variable", name), near && `Did you mean "${near}" for "${name}"?`];
  });
  const general = `Pass ${names.length > 1 ? "them" : "it"} to render, or give a default: {{ ${first} | default("") }}.`;
  return [...new Set(hints), known ?? general].filter(Boolean).join("\n");
}

/** Where in its tag a name stands, since a tag may span lines. */
function offsetOfName(text: string, offset: number, name: string): number {
  const [tag = ""] = text.slice(offset).split(/%\}|\}\}/, 1);
  const isWordAt = (index: number): boolean => /[\w\x80-\uffff."']/.test(tag.charAt(index));
  let index = tag.indexOf(name);
  while (index >= 0 && isWordAt(index - 1)) index = tag.indexOf(name, index + 1);
  return offset + Math.max(0, index);
}

/** For any text of an error that a value may have got into. */
export function withoutSecrets(text: string): string {
  const { secretsRead } = current();
  return secretsRead ? features.maskSecrets(text, [...secretsRead]) : text;
}

function missingError(missing: Missing, frame: Frame, start: number): PromptError {
  const { source } = frame.template.compiled;
  // Only the name of a secret or a prompt can be computed; the others are as written.
  const name = missing.toError ? withoutSecrets(missing.name) : missing.name;
  const offset = offsetOfName(source.text, start, name);
  const at = locate(source, offset);
  if (missing.toError) return missing.toError(name, at);
  const others = current().template.compiled.isStrict ? alsoMissing(frame, offset) : [];
  const names = [...new Set([name, ...others])];
  const isVariable = missing.kind === "variable";
  const noun = `${isVariable ? "variable" : "value"}${names.length > 1 ? "s" : ""}`;
  const known = typeof missing.remedy === "function" ? missing.remedy() : missing.remedy;
  const remedy = isVariable
    ? remedyFor(names, frame.template, known)
    : withoutSecrets(known ?? "Give it a value, or a default.");
  return new MissingVariableError(`Missing ${noun}: ${names.join(", ")}.`, names, { at, remedy });
}

/** The public error for whatever was thrown while the code at `offset` ran. */
export function failure(thrown: unknown, frame: Frame, offset: number): PromptError {
  if (thrown instanceof PromptError) return thrown;
  if (thrown instanceof MissingValueError) return missingError(thrown.missing, frame, offset);
  const at = locate(frame.template.compiled.source, offset);
  const known = thrown instanceof EngineError ? thrown : asOverrun(thrown);
  if (known) return errorOf(known, at, current().options.limits, withoutSecrets);
  const message = withoutSecrets(messageOf(thrown));
  return new TemplateError(`A function, getter or filter failed: ${message}`, {
    at,
    remedy: "Correct that code, or what the template passes to it.",
    cause: message === messageOf(thrown) ? thrown : undefined,
  });
}
