import { ResponseError } from "../../shared/errors.js";
import { parseJson } from "../../shared/parse-json.js";

/** Also what only looks like JSON, with comments or other quotes, so that nothing inside it is taken. */
const OPENS_JSON = /[{[]\s*(?:["'“]|\/[/*]|$)|\{\s*(?:\}|\w+\s*:)|\[\s*(?:[{[\]\d-]|true|false|null)/y;
/** A check box, an interval such as `[0, 1)`, and the end of `string[]` or `items[0]`. */
const PROSE = /\[ \]|\[-?[\d.]+, ?-?[\d.]+\)|(?<=\w)(?<!```\w*)\[\d*\]/y;
/** What follows a value inside an object whose start is missing, as after a prefilled `{`. */
const GOES_ON = /\s*(?:\}|,\s*"[^"\n]*"\s*:)/y;
/** Some servers put the opening tag in the prompt. No JSON string holds a line break, so this is in none. */
const REASONING = /^\s*<(think|thinking)>.*?<\/\1>|^(?:.*?\n)?<\/think(?:ing)?>/s;
/** What stands before a list that is an answer, and before one that cites a source. */
const INTRODUCES = /(?:^|[\n:=>`*]|\b(?:is|are|be|was|were|answer))\s*$/i;
const CITES = /\b(?:see|cf|refs?|references?|sources?|footnotes?|according to)[.:]?\s*$/i;
const FENCED_LINE = /```[\w-]*[ \t]*\r?\n([^\n]*)\n[ \t]*```/g;

/** The index after the bracket that closes the one at `start`, or undefined when the text ends first. */
function endOfValue(text: string, start: number): number | undefined {
  let depth = 0;
  let isInString = false;
  for (let index = start; index < text.length; index++) {
    const character = text[index];
    if (isInString && character === "\\") index++;
    else if (character === '"') isInString = !isInString;
    else if (!isInString && (character === "{" || character === "[")) depth++;
    else if (!isInString && (character === "}" || character === "]") && --depth === 0) return index + 1;
  }
  return undefined;
}

function cutOff(): ResponseError {
  return new ResponseError("The reply ends inside its JSON, so it seems to have been cut off.", [], {
    remedy: "Allow the model more output tokens, and ask again.",
  });
}

function notValid(): ResponseError {
  return new ResponseError("The reply holds JSON that is not valid.", [], {
    remedy: "Ask again, or have the provider enforce the response schema.",
  });
}

function isAt(pattern: RegExp, text: string, index: number): boolean {
  pattern.lastIndex = index;
  return pattern.test(text);
}

/** A JSON value in a reply. */
export interface Candidate {
  readonly value: unknown;
  /** It stands alone in a code fence, where prose has only asides such as `[1]`. */
  readonly isFenced: boolean;
  /** As it was written. */
  readonly json: string;
}

/** `see [1, 2]`, or a lone `[1]` in a sentence or before a footnote. */
function isCitation(json: string, before: string, after: string): boolean {
  if (!/^\[\d\d?(?:, ?\d\d?)*\]$/.test(json)) return false;
  const isFootnote = /(?:^|\n)$/.test(before) && /^(?::| +(?!is\b|are\b)\w)/.test(after);
  return CITES.test(before) || (!json.includes(",") && (isFootnote || !INTRODUCES.test(before)));
}

/** The outermost JSON values in a reply. What lies inside a broken or unfinished one is never offered. */
export function findJson(reply: string): Candidate[] {
  const whole = parseJson(reply);
  if (whole !== undefined) return [{ value: whole, isFenced: true, json: reply }];
  // A reasoning model's drafts are not its answer.
  const text = reply.replace(REASONING, "").trim();
  if (/^<think(?:ing)?>|```json$/i.test(text)) throw cutOff();
  const inner = /^```[\w-]*\r?\n(.*)```$/s.exec(text)?.[1] ?? text;
  const alone = parseJson(inner);
  if (alone !== undefined) return [{ value: alone, isFenced: true, json: inner }];

  const candidates: Candidate[] = [];
  let longestBroken = 0;
  const opening = /[{[]/g;
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const start = found.index;
    if (!isAt(OPENS_JSON, text, start) || isAt(PROSE, text, start)) continue;
    const end = endOfValue(text, start);
    if (end === undefined) throw cutOff();
    if (isAt(GOES_ON, text, end)) throw notValid();
    opening.lastIndex = end;
    const json = text.slice(start, end);
    const before = text.slice(Math.max(0, start - 40), start);
    const value = parseJson(json);
    const isFenced = /```[\w-]*\s*$/.test(before) && /^\s*(?:```|$)/.test(text.slice(end, end + 40));
    if (!isFenced && isCitation(json, before, text.slice(end, end + 40))) continue;
    if (value !== undefined) candidates.push({ value, isFenced, json });
    else if (isFenced || text[start] === "{") throw notValid();
    else longestBroken = Math.max(longestBroken, end - start);
  }
  if (candidates.length === 0) {
    // Only a fence can tell a number or a string from the prose around it.
    const lines = Array.from(text.matchAll(FENCED_LINE), ([, json = ""]) => ({
      value: parseJson(json),
      isFenced: true,
      json,
    })).filter(({ value }) => value !== undefined);
    if (lines.length > 0 || longestBroken === 0) return lines;
  }
  const isAside = ({ value, isFenced, json }: Candidate): boolean =>
    Array.isArray(value) && !isFenced && json.length < longestBroken;
  if (candidates.every(isAside)) throw notValid();
  return candidates;
}
