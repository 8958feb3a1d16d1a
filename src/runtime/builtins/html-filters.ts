import { entriesOf, isIterable } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { isMapping } from "../template/kinds.js";
import { isMissing } from "../template/missing.js";
import { lazyPattern } from "../template/pattern.js";
import { joinTexts, toText } from "../template/text.js";
import { SPACES } from "../template/whitespace.js";
import type { Definitions } from "./builtin.js";
import { pairsIn } from "./collection-methods.js";
import { escapeHtml, unescapeHtml } from "./entities.js";
import { splitAt } from "./strings.js";
import { urlize } from "./urlize.js";

const SPACE_RUN = /* @__PURE__ */ lazyPattern(() => new RegExp(`[${SPACES}]+`));
const SPANS = [
  ["<!--", "-->"],
  ["<", ">"],
] as const;

function removeSpans(text: string, opener: string, closer: string): string {
  let kept = "";
  let from = 0;
  for (let start = text.indexOf(opener); start >= 0; start = text.indexOf(opener, from)) {
    const end = text.indexOf(closer, start);
    if (end < 0) break;
    kept += text.slice(from, start);
    from = end + closer.length;
  }
  return kept + text.slice(from);
}

function stripTags(value: unknown): string {
  let text = toText(value);
  // As nested calls, webpack's minifier inlines these into invalid code.
  for (const [opener, closer] of SPANS) text = removeSpans(text, opener, closer);
  const words = splitAt(text, SPACE_RUN()).filter((word) => word !== "");
  return unescapeHtml(words.join(" "));
}

function quote(value: unknown): string {
  const hex = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(toText(value)).replace(/[!'()*]/g, hex);
}

function urlEncode(value: unknown): string {
  if (!isMapping(value) && !isIterable(value)) return quote(value).replaceAll("%2F", "/");
  const fields = pairsIn(value).map((pair) => pair.map(quote).join("=").replaceAll("%20", "+"));
  return joinTexts(fields, "&");
}

function xmlAttributes(value: unknown, startsWithSpace: unknown = true): string {
  const attributes = entriesOf(value)
    .filter(([, item]) => item !== null && !isMissing(item))
    .map(([key, item]) => {
      if (!/[\t-\r />=]/.test(toText(key))) return `${escapeHtml(key)}="${escapeHtml(item)}"`;
      throw new EngineError(
        "A key cannot be the name of an attribute.",
        'Remove white space, "/", ">" and "=" from it.',
      );
    });
  return (attributes.length > 0 && isTruthy(startsWithSpace) ? " " : "") + joinTexts(attributes, " ");
}

export const HTML_FILTERS: Definitions = {
  "escape e forceescape(value)": escapeHtml,
  "striptags(value)": stripTags,
  "urlencode(value)": urlEncode,
  "urlize(value, trim_url_limit?, nofollow?, target?, rel?, extra_schemes?)": urlize,
  "xmlattr(value, autospace?)": xmlAttributes,
};
