import { isTable } from "../../shared/values.js";

/** The getters that an instance has from its classes, which a template can read as well. */
function gettersOf(instance: object): string[] {
  const prototype: object | null = Object.getPrototypeOf(instance);
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype)).filter(([, { get }]) => get);
  return [...own.map(([key]) => key), ...gettersOf(prototype)];
}

/**
 * A value as JSON would hold it, which is all that a JSON Schema can speak of.
 * A member is converted only when the schema looks at it, so cycles elsewhere do no harm.
 */
export function asJson(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value !== "object" || value === null) return null;
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, asJson);
  if (!isTable(value) && "toJSON" in value && typeof value.toJSON === "function")
    return asJson(value.toJSON());

  const source: Record<string, unknown> = value instanceof Map ? Object.fromEntries(value) : value;
  const keys = Object.keys(source).filter((key) => source[key] !== undefined);
  // With no prototype, `constructor` is not found where it was not given.
  const view: object = Object.create(null);
  for (const key of new Set([...keys, ...gettersOf(source)])) {
    Object.defineProperty(view, key, {
      get: () => asJson(source[key]),
      enumerable: Object.hasOwn(source, key),
    });
  }
  return view;
}
