import { Tuple } from "../template/collections.js";
import { asInteger, asNumber, isMapping, isNumeric, mismatch } from "../template/kinds.js";
import { Missing } from "../template/missing.js";
import { readEntry, readMember } from "../template/sandbox.js";
import { current, spend } from "../template/state.js";
import { toText } from "../template/text.js";
import { badFormat, formatValue, type Spec } from "./format-spec.js";
import { convert } from "./repr.js";

const PERCENT = /%(?:\(([^()]*)\))?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gs;
const BRACES = /\{\{|\}\}|\{((?:[^{}]|\{[^{}]*\})*)\}|[{}]/g;
const FIELD = /^([^.[!:]*)((?:\.[^.[!:]+|\[[^\]]+\])*)(?:!([rsa]))?(?::(.*))?$/s;

/** Replaces each match, and stops as soon as the result is too long. */
function expand(format: string, pattern: RegExp, write: (match: RegExpExecArray) => string): string {
  let result = "";
  let end = 0;
  for (const match of format.matchAll(pattern)) {
    result += format.slice(end, match.index) + write(match);
    end = match.index + match[0].length;
    current().checkText(result.length);
    spend(4);
  }
  return result + format.slice(end);
}

function found(value: unknown, name: string): unknown {
  if (value === undefined) throw badFormat(`asks for "${name}", which it was not given`);
  return value;
}

function formatOnePercent(
  value: unknown,
  flags: string,
  width: number,
  precision: number | undefined,
  type: string,
): string {
  const isText = "sra".includes(type) || (type === "c" && typeof value === "string");
  const isLeft = flags.includes("-") || width < 0;
  const hasZeros = flags.includes("0") && !isLeft && !isText;
  const spec: Spec = {
    fill: hasZeros ? "0" : " ",
    align: isLeft ? "<" : hasZeros ? "=" : ">",
    sign: flags.includes("+") ? "+" : flags.includes(" ") ? " " : "",
    isAlternate: flags.includes("#"),
    width: Math.abs(width),
    grouping: "",
    precision,
    type,
    fewestDigits: precision,
  };
  if (isText) return formatValue(type === "c" ? value : convert(value, type), { ...spec, type: "s" });
  if (!"diu".includes(type)) return formatValue(value, spec);
  return formatValue(typeof value === "bigint" ? value : Math.trunc(asNumber(value)), { ...spec, type: "d" });
}

/** Python's `format % values`. */
export function formatPercent(format: string, values: unknown): string {
  const queue = values instanceof Tuple ? values : [values];
  let used = 0;
  const next = (): unknown => {
    if (used >= queue.length) throw badFormat("needs more values");
    return queue[used++];
  };
  const count = (digits: string): number => (digits === "*" ? asInteger(next()) : Number(digits));
  const result = expand(format, PERCENT, ([whole, key, flags = "", width = "", precision, type = ""]) => {
    if (whole === "%%") return "%";
    if (!/[sradiuoxXeEfFgGc]/.test(type))
      throw badFormat("has a % that starts no field; write %% for a percent sign");
    if (key !== undefined && !isMapping(values)) throw mismatch("a dict for a format with names", values);
    const [columns, places] = [count(width), precision === undefined ? undefined : count(precision)];
    const value = key === undefined ? next() : found(readEntry(values, key), key);
    return formatOnePercent(value, flags, columns, places, type);
  });
  const mayGoUnused =
    isMapping(values) || values instanceof Missing || (Array.isArray(values) && queue !== values);
  if (used < queue.length && !mayGoUnused) throw badFormat("has fewer fields than values");
  return result;
}

function parseSpec(text: string, value: unknown): Spec {
  const match = /^(?:(.)?([<>=^]))?([-+ ]?)(#?)(0?)(\d*)([,_]?)(?:\.(\d+))?([a-zA-Z%]?)$/su.exec(text);
  if (!match) throw badFormat("has a field whose part after the colon is not valid");
  const [, fill, align, sign = "", alternate, zero, width, grouping = "", precision, type = ""] = match;
  return {
    fill: fill ?? (zero ? "0" : " "),
    align: align ?? (zero && isNumeric(value) ? "=" : ""),
    sign,
    isAlternate: alternate === "#",
    width: Number(width),
    grouping,
    precision: precision === undefined ? undefined : Number(precision),
    type,
  };
}

/** Python's `format.format(...)`. */
export function formatBraces(format: string, args: readonly unknown[], named: unknown): string {
  let automatic = 0;
  let isNumbered = false;
  const argument = (name: string): unknown => {
    if (!/^\d*$/.test(name)) return found(readEntry(named, name), name);
    isNumbered ||= name !== "";
    const index = name === "" ? automatic++ : Number(name);
    if (isNumbered && automatic > 0) throw badFormat("mixes {} with numbered fields");
    return found(args[index], `{${index}}`);
  };
  const write = ([whole, field]: RegExpExecArray): string => {
    if (whole === "{{" || whole === "}}") return whole.charAt(0);
    const [, name, path = "", conversion, spec = ""] = (field !== undefined && FIELD.exec(field)) || [];
    if (name === undefined) throw badFormat("has a brace that starts no field; write {{ or }} for a brace");
    let value = argument(name);
    for (const [, attribute, item = ""] of path.matchAll(/\.([^.[]+)|\[([^\]]+)\]/g)) {
      const key = attribute ?? (/^\d+$/.test(item) ? Number(item) : item);
      value = found(readMember(value, key), attribute ?? item);
    }
    if (conversion !== undefined) value = convert(value, conversion);
    const filled = expand(spec, BRACES, write);
    return filled === "" ? toText(value) : formatValue(value, parseSpec(filled, value));
  };
  return expand(format, BRACES, write);
}
