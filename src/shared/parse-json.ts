import { isTable, type Table } from "./values.js";

/** Undefined for text that is not JSON. The parser's error is dropped, since it quotes text that may be secret. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Undefined for text that is not a JSON object. */
export function parseJsonTable(text: string): Table | undefined {
  const value = parseJson(text);
  return isTable(value) ? value : undefined;
}
