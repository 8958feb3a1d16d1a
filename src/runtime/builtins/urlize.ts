import { charactersOf, cut, lengthOf, listOf } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { asInteger, asString } from "../template/kinds.js";
import { lazyPattern } from "../template/pattern.js";
import { spend } from "../template/state.js";
import { joinTexts } from "../template/text.js";
import { escapeHtml } from "./entities.js";
import { splitAt } from "./strings.js";

const LETTERS = "\\p{L}\\p{N}_";
const WEB_ADDRESS = /* @__PURE__ */ lazyPattern(() => {
  const hosts = [
    `(?:https?://|www\\.)(?:[${LETTERS}%-]+\\.)*(?:[a-z]{2,63}|xn--[${LETTERS}%]{2,59})`,
    `(?:[${LETTERS}%-]{2,63}\\.)+(?:com|net|int|edu|gov|org|info|mil)`,
    "https?://(?:\\d{1,3}(?:\\.\\d{1,3}){3}|\\[(?:[\\da-f]{0,4}:){2}[\\da-f:]{0,30}\\])",
  ];
  return new RegExp(`^(?:${hosts.join("|")})(?::\\d{1,5})?(?:[/?#].*)?$`, "iu");
});
const MAIL_ADDRESS = /* @__PURE__ */ lazyPattern(() => /^.+@[\p{L}\p{N}_][\p{L}\p{N}_.-]*\.[\p{L}\p{N}_]+$/u);
const BRACKETS = [
  ["(", ")"],
  ["&lt;", "&gt;"],
] as const;

function occurrences(text: string, wanted: string): number {
  return text.split(wanted).length - 1;
}

/** Splits the punctuation around a word from it, except for brackets that close those inside it. */
function peel(word: string): [string, string, string] {
  const start = /^(?:\(|&lt;)*/.exec(word)?.[0].length ?? 0;
  let end = word.length;
  while (end > start && (").,".includes(word.charAt(end - 1)) || word.endsWith("&gt;", end))) {
    end -= word[end - 1] === ";" ? "&gt;".length : 1;
  }
  for (const [opener, closer] of BRACKETS) {
    const core = word.slice(start, end);
    const opened = occurrences(core, opener);
    if (opened <= occurrences(core, closer)) continue;
    for (let left = opened; left > 0 && word.includes(closer, end); left--)
      end = word.indexOf(closer, end) + closer.length;
  }
  return [word.slice(0, start), word.slice(start, end), word.slice(end)];
}

/** Turns the web and mail addresses in a text into HTML links. */
export function urlize(
  value: unknown,
  limit: unknown = null,
  nofollow: unknown = false,
  target: unknown = null,
  rel: unknown = null,
  schemes: unknown = null,
): string {
  const relations = new Set([
    ...asString(rel ?? "").split(/\s+/),
    isTruthy(nofollow) ? "nofollow" : "",
    "noopener",
  ]);
  const attributes = ` rel="${escapeHtml([...relations].sort().join(" ").trim())}"${isTruthy(target) ? ` target="${escapeHtml(target)}"` : ""}`;
  const prefixes = listOf(schemes ?? []).map(asString);
  const shortened = (url: string): string =>
    limit !== null && lengthOf(url) > asInteger(limit)
      ? `${cut(charactersOf(url), 0, asInteger(limit))}...`
      : url;

  const link = (core: string): string => {
    if (WEB_ADDRESS().test(core))
      return `<a href="${/^https?:\/\//.test(core) ? "" : "https://"}${core}"${attributes}>${shortened(core)}</a>`;
    const address = core.replace(/^mailto:/, "");
    const isMail = MAIL_ADDRESS().test(address) && (address !== core || !/^www\.|^@|:/.test(core));
    if (isMail) return `<a href="mailto:${address}">${address}</a>`;
    return prefixes.some((prefix) => core !== prefix && core.startsWith(prefix))
      ? `<a href="${core}"${attributes}>${core}</a>`
      : core;
  };
  const words = splitAt(escapeHtml(value), /(\s+)/).map((word) => {
    spend(8 + prefixes.length);
    const [before, core, after] = peel(word);
    return before + link(core) + after;
  });
  return joinTexts(words, "");
}
