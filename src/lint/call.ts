import { namesInSchema } from "../runtime/input.js";
import type { Linked } from "../runtime/linked.js";
import { unlessBroken } from "../runtime/reach.js";
import type { VariableNames } from "../runtime/template/contract.js";
import { readsName, variablesOf } from "../runtime/template/variables.js";
import { once } from "../shared/memo.js";
import { isTable, type Table } from "../shared/values.js";

/** A prompt's template and the variables that it is given. */
export interface Call {
  readonly template: Linked;
  /** Undefined where nothing is rendered, as in `validate()`. */
  readonly given: Table | undefined;
  /** The variables that the caller gives or the prompt stores, and that no template reads. */
  readonly unread: readonly string[];
  /** The variables of the template and of those that it includes. */
  read(): VariableNames | undefined;
  /** Those of `input_schema`. */
  declared(): readonly string[];
}

export function callOf(template: Linked, given?: Table): Call {
  const { subject } = template;
  const read = once(() => unlessBroken(() => variablesOf(template)));
  const declared = once(() => {
    const schema = unlessBroken(() => subject.inputSchema?.jsonSchema);
    return schema ? Object.values(namesInSchema(schema)).flat() : [];
  });
  // Most calls give only what the template itself reads, and then no include has to be opened.
  const unread = [
    ...new Set([...Object.keys(given ?? {}), ...Object.keys(subject.resolved.variables)]),
  ].filter((name) => !readsName(template.compiled, name) && isUnread(read(), name));
  return { template, given, unread, read, declared };
}

export function isUnread(read: VariableNames | undefined, name: string): boolean {
  return read !== undefined && !read.required.includes(name) && !read.optional.includes(name);
}

/** What a dotted path finds among the given and stored variables. Getters are not run: only a render may do that. */
export function valueIn({ template, given = {} }: Call, path: string): unknown {
  const variables = template.subject.resolved.variables;
  const keys = path.split(".");
  return keys.reduce<unknown>(
    (holder, key) => (isTable(holder) ? Object.getOwnPropertyDescriptor(holder, key)?.value : undefined),
    Object.hasOwn(given, keys[0] as string) ? given : variables,
  );
}
