import {
  asTable,
  choicesOf,
  fitsType,
  partsOf,
  requiredOf,
  schemaOfItem,
  schemasOfProperty,
  unionsOf,
} from "../../shared/json-schema.js";
import { remember } from "../../shared/memo.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";
import { withoutNullable } from "./nullable.js";
import type { JsonSchema } from "./standard.js";

/** A value without its stand-in nulls, and how badly it then suits a schema, to choose within a union. */
interface Reading {
  readonly value: unknown;
  readonly cost: number;
}

const COST = { droppedNull: 1, unlistedKey: 1e4, misfit: 1e8 };

function isOfKind(value: unknown, schema: Table): boolean {
  const isOption = (option: unknown): boolean => option === value || (isTable(option) && isTable(value));
  return fitsType(value, schema) && (choicesOf(schema)?.some(isOption) ?? true);
}

/**
 * Strict mode makes a model write every property, so it writes null for an optional one that it leaves out.
 * This takes out each null that stands for an optional property whose schema has no place for null.
 */
export function withoutAbsentNulls(reply: unknown, written: JsonSchema | undefined): unknown {
  const root = written && withoutNullable(written);
  // Without it, unions within unions would take exponential time, and a loop of $refs would never end.
  const readings = new Map<Table, Map<unknown, Reading>>();

  const narrowed = (sofar: Reading, schema: unknown): Reading => {
    const { value, cost } = read(sofar.value, schema);
    return { value, cost: sofar.cost + cost };
  };

  const narrowedToBest = (sofar: Reading, branches: unknown[]): Reading =>
    branches.map((branch) => narrowed(sofar, branch)).sort((a, b) => a.cost - b.cost)[0] ?? sofar;

  const readObject = (value: Table, schema: Table): Reading => {
    const required = requiredOf(schema);
    let cost = required.filter((key) => !Object.hasOwn(value, key)).length * COST.misfit;
    const entries = Object.entries(value).flatMap(([key, item]): [string, unknown][] => {
      const listed = ownValue(asTable(schema.properties), key);
      const inner = schemasOfProperty(schema, key).reduce(narrowed, { value: item, cost: 0 });
      const isAbsent = item === null && inner.cost > 0 && listed !== undefined && !required.includes(key);
      const isUnlisted = listed === undefined && schema.properties !== undefined;
      cost += isAbsent ? COST.droppedNull : inner.cost + (isUnlisted ? COST.unlistedKey : 0);
      return isAbsent ? [] : [[key, inner.value]];
    });
    const isSame =
      entries.length === Object.keys(value).length &&
      entries.every(([key, item]) => Object.is(item, value[key]));
    return { value: isSame ? value : Object.fromEntries(entries), cost };
  };

  const readOwn = (value: unknown, schema: Table): Reading => {
    if (!isOfKind(value, schema)) return { value, cost: COST.misfit };
    if (isTable(value)) return readObject(value, schema);
    if (!Array.isArray(value)) return { value, cost: 0 };
    const items = value.map((item, index) => read(item, schemaOfItem(schema, index)));
    const isSame = items.every((item, index) => Object.is(item.value, value[index]));
    const cost = items.reduce((sum, item) => sum + item.cost, 0);
    return { value: isSame ? value : items.map((item) => item.value), cost };
  };

  const read = (value: unknown, schema: unknown): Reading => {
    if (!root || !isTable(schema)) return { value, cost: schema === false ? COST.misfit : 0 };
    const known = remember(readings, schema, () => new Map<unknown, Reading>());
    return remember(known, value, () => {
      known.set(value, { value, cost: COST.misfit });
      const whole = partsOf(schema, root).reduce(narrowed, readOwn(value, schema));
      return unionsOf(schema).reduce(narrowedToBest, whole);
    });
  };

  return read(reply, root).value;
}
