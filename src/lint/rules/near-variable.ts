import { locate } from "../../runtime/template/place.js";
import { BUILT_IN_VARIABLES } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import { isTable, ownValue } from "../../shared/values.js";
import { type Call, valueIn } from "../call.js";
import type { Warnings } from "../rule.js";
import { firstUse } from "../text.js";

const MOST_FIELDS = 100;

const snake = (name: string): string => name.replace(/(?<=[a-z])(?=[A-Z])/g, "_").toLowerCase();

function isMeantAs(written: string, name: string): boolean {
  const [one, other] = [keyId(written), keyId(name)];
  // Short words that differ in one letter, as `date` and `data` do, are mostly two words.
  const areTwoWords =
    one.length < 6 && one.length === other.length && [...one].sort().join() !== [...other].sort().join();
  return one === other || (!areTwoWords && isTypoOf(snake(written), snake(name)));
}

/** A variable that nothing reads, named nearly like one that may be left out, and is. */
export function* nearVariable({ template, given = {}, unread, read, declared }: Call): Warnings {
  if (unread.length === 0) return;
  const { required = [], optional = [] } = read() ?? {};
  const stored = template.subject.resolved.variables;
  for (const written of unread) {
    const isGiven = Object.hasOwn(given, written);
    const name = [...optional, ...required].find((name) => {
      if (!isMeantAs(written, name) || BUILT_IN_VARIABLES.has(name) || ownValue(given, name) !== undefined)
        return false;
      if (!isGiven && Object.hasOwn(stored, name)) return false;
      // Otherwise the render fails, and its error says so.
      return optional.includes(name) || !template.compiled.isStrict || template.variable(name) !== undefined;
    });
    if (name === undefined || declared().includes(written)) continue;
    yield {
      code: "PROMPT_NEAR_VARIABLE",
      problem: `The variable "${written}" is ${isGiven ? "given" : "stored"} but never read, while "${name}" is read but not given.`,
      at: firstUse(template.compiled, name),
      remedy: `Rename "${written}" to "${name}", or correct the template.`,
    };
  }
}

/** The same for a field that is only tested or has a default, as `user.is_admin` beside a given `isAdmin`. */
export function* nearField(call: Call): Warnings {
  const { source, syntax, isStrict } = call.template.compiled;
  for (const { name, key, keys, offset } of syntax?.names ?? []) {
    // Otherwise the render fails, and its error says so.
    const holder = key && !(isStrict && keys?.length) && valueIn(call, name);
    if (!key || !(isTable(holder) || Array.isArray(holder)) || key in holder) continue;
    const fields = Array.isArray(holder) ? ["length"] : Object.keys(holder).slice(0, MOST_FIELDS);
    const meant = fields.find((field) => isMeantAs(key, field));
    if (!meant || source.text.includes(`${name}.${meant}`)) continue;
    yield {
      code: "PROMPT_NEAR_VARIABLE",
      problem: `${name} has no "${key}".`,
      at: locate(source, offset),
      remedy: `Did you mean ${name}.${meant}?`,
    };
  }
}
