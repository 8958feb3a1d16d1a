import type { StandardSchema } from "../../runtime/schema/standard.js";

/** The part of zod 4's description of a schema that is read here. */
interface Definition {
  readonly type: string;
  readonly check?: string;
  readonly coerce?: boolean;
  readonly checks?: readonly Zod[];
  readonly shape?: Readonly<Record<string, Zod>>;
  readonly catchall?: Zod;
  readonly element?: Zod;
  readonly innerType?: Zod;
  readonly options?: readonly Zod[];
}

interface Zod {
  readonly _zod: { readonly def: Definition };
}

const SCALARS = ["string", "number", "boolean", "null", "enum", "literal"];
const BOUNDS = ["min_length", "max_length", "length_equals", "greater_than", "less_than", "number_format"];

function isPlain({ _zod: { def } }: Zod, around: readonly Definition[]): boolean {
  const checks = [def, ...(def.checks ?? []).map((check) => check._zod.def)];
  if (def.coerce || around.includes(def) || checks.some(({ check }) => check && !BOUNDS.includes(check)))
    return false;
  const fits = (inner: Zod | undefined): boolean => inner !== undefined && isPlain(inner, [...around, def]);
  switch (def.type) {
    case "optional":
    case "nullable":
      return fits(def.innerType);
    case "array":
      return fits(def.element);
    case "object":
      return (
        (def.catchall?._zod.def.type ?? "never") === "never" && Object.values(def.shape ?? {}).every(fits)
      );
    case "union":
      return (def.options ?? []).every((option) => SCALARS.includes(option._zod.def.type) && fits(option));
    default:
      return SCALARS.includes(def.type);
  }
}

/**
 * Whether a schema's JSON Schema checks all that it does. Only zod can be looked into, and only what is known to be
 * plain passes: a default does not, since nothing tells a fixed one from a function's.
 */
export function isPlainSchema(schema: StandardSchema): boolean {
  return "_zod" in schema && isPlain(schema as Zod, []);
}
