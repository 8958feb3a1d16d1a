import type { Linked } from "../../runtime/linked.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import type { CompiledTemplate } from "../../runtime/template/contract.js";
import { locate } from "../../runtime/template/place.js";
import { readsName } from "../../runtime/template/variables.js";
import { keyId } from "../../shared/names.js";
import { type Call, isUnread } from "../call.js";
import type { Warnings } from "../rule.js";
import { plainText, withoutCode } from "../text.js";

const MOST_WARNINGS = 5;
/** A longer text that has braces around words is mostly a form for the model to fill in. */
const LONGEST_UNAIDED = 2000;
const NAME = String.raw`([A-Za-z_\xc0-\u1fff\u3040-\ud7ff][\w\xc0-\u1fff\u3040-\ud7ff]{0,60}(?:\.\w{1,60}){0,5})`;

/** What people call a prompt's input. */
const USUAL_INPUT = /^(?:user_?|chat_?)?(?:question|query|input|context|history)$/i;
/** The shell's, JSON Schema's, PHP's and MongoDB's. */
const OTHER_DOLLARS = /^\$\{? ?(?:[A-Z_]|(?:schema|ref|defs|this|match|group|set|filter|select)\b)/;

/**
 * Each way to write a placeholder, and where it is suspect when nothing shows that its name is a variable: in any
 * `prose`, only in a template with `no variables` of Jinja's or with a name in snake case, only with a `usual` name, or `never`.
 */
const SYNTAXES = [
  [String.raw`(?<!\\)[$#]\{ ?${NAME} ?\}`, "prose"], // JavaScript, Ruby
  [String.raw`%\(${NAME}\)[\d.]{0,5}[sdfr]`, "prose"], // Python
  [`<%[=-] ?${NAME} ?-?%>`, "prose"], // EJS, ERB
  [String.raw`\{\$?${NAME}(?:![rsa]|:[<>^,.\d]{1,8}[dfs%]?)?\}`, "no variables"], // Python, LangChain
  [String.raw`(?<![\w$])\$${NAME}(?![\w$])`, "no variables"],
  [String.raw`\{ \{ ?${NAME} ?\} \}`, "prose"],
  [String.raw`(?:\\\{\\\{|\uff5b\uff5b) ?${NAME} ?(?:\\\}\\\}|\uff5d\uff5d)`, "prose"], // An editor's escapes, and full-width braces
  [String.raw`\$\{input:${NAME}[^}\n]{0,60}\}`, "never"], // VS Code
  [String.raw`\$\{(?:[\w.]{1,30}\(|!)?${NAME}(?:\?\.|[,)]| [-+*?|&=<>!])[^}\n]{0,200}\}`, "usual"], // An expression
  [String.raw`\$?\{${NAME}(?:\[|\.\w+\()[^}\n]{0,60}\}`, "never"],
  [String.raw`\{ ${NAME} \}`, "usual"],
  [String.raw`\[\[ ?${NAME} ?\]\]`, "never"],
  [String.raw`(?<![\w\]])\[${NAME}\](?![(:[])`, "never"],
  [`<<${NAME}>>`, "never"],
  [`%${NAME}%`, "never"],
] as const;
const PLACEHOLDER = new RegExp(SYNTAXES.map(([pattern]) => pattern).join("|"), "g");
/** A placeholder that does more than name a value. */
const EXPRESSION = /^\$?\{.*(?:[([?]| [-+*|&=<>!])/;
const SCRIPT_BLOCK =
  /<%[-_]? ?\(?(if|for|unless|[\w.]{1,60}\.(?:forEach|each))\b[^%\n]{0,200}%>|\{ % ?(if|for) [^%\n]{1,200}% ?\}|\{(if|for) [^}\n]{1,200}\}(?=[^{]{0,2000}\{(?:end|\/|else))/;
/** As a word of its own, unlike a regular expression's `a{0}`, LaTeX's `x_{0}`, or `50%s`. */
const POSITIONAL = /(?<![^\s"'“‘(>:])(?:\{0(?:![rs]|:[<>^,.\w]{1,8})?\}|%(?:1\$)?[sd])(?![\w%])/;
const SPEAKS_OF_THEM =
  /placeholder|specifier|printf|strftime|format string|interpolat|parameteri[sz]ed|set notation/i;

interface Placeholder {
  readonly written: string;
  readonly path: string;
  readonly name: string;
  readonly offset: number;
  readonly suspectIn: (typeof SYNTAXES)[number][1] | undefined;
}

function placeholdersIn(text: string): Placeholder[] {
  return [...text.matchAll(PLACEHOLDER)].map(({ 0: written, index: offset, ...groups }) => {
    const syntax = SYNTAXES.findIndex((_, index) => groups[index + 1] !== undefined);
    const path = groups[syntax + 1] as string;
    return { written, path, name: path.split(".")[0] as string, offset, suspectIn: SYNTAXES[syntax]?.[1] };
  });
}

function warning({ source }: CompiledTemplate, written: string, jinja: string, offset: number) {
  return {
    code: "PROMPT_FOREIGN_PLACEHOLDER",
    problem: `${written} is sent as it stands, since it is not Jinja.`,
    at: locate(source, offset),
    remedy: `Write ${jinja}. If it is meant as text, put it between {% raw %} and {% endraw %}.`,
  } as const;
}

function warningsOf(compiled: CompiledTemplate, found: readonly Placeholder[]): Warnings {
  const firsts = new Map<string, Placeholder>();
  for (const one of found)
    if (firsts.size < MOST_WARNINGS && !firsts.has(one.path)) firsts.set(one.path, one);
  return [...firsts.values()].map(({ written, path, offset }) =>
    warning(
      compiled,
      written,
      `${EXPRESSION.test(written) ? "the whole expression in Jinja, starting from " : ""}{{ ${path} }}`,
      offset,
    ),
  );
}

/** Most prompts have none of these signs, and need not wait for the long pattern to compile. */
function mayHaveOne({ source: { text }, syntax }: CompiledTemplate): boolean {
  const hasSign = syntax?.text.some(([from, to]) => /[{$%<[｛]/.test(text.slice(from, to)));
  return hasSign === true && (text.search(PLACEHOLDER) >= 0 || SCRIPT_BLOCK.test(text));
}

/** Placeholders of other languages in prose, as far as can be told without the caller. */
export function* foreignPlaceholder(template: Linked): Warnings {
  const { compiled } = template;
  if (!mayHaveOne(compiled)) return;
  const prose = withoutCode(plainText(compiled));
  const isSuspect = ({ name, written, offset, suspectIn }: Placeholder): boolean => {
    // LaTeX, as in \frac{a}{b}, and a URL's path, as in /users/{id}.
    const before = prose.slice(Math.max(0, offset - 20), offset);
    if (
      suspectIn === "never" ||
      (written[0] === "{" && /(?:\\\$?\w*|[}^_/]|\b(?:import|export|const) )$/.test(before))
    )
      return false;
    if (readsName(compiled, name) || USUAL_INPUT.test(name)) return true;
    if (unlessBroken(() => template.variable(name)) !== undefined) return true;
    if (name.length < 2 || prose.length > LONGEST_UNAIDED || OTHER_DOLLARS.test(written)) return false;
    if (suspectIn !== "no variables") return suspectIn === "prose";
    if (written[0] === "$" && /\b(?:bash|shell|echo|php|perl|powershell)\b/i.test(prose)) return false;
    // After "in this format:", braces show the model where to write.
    return (
      (compiled.outline.reads.length === 0 || /[a-z]_[a-z]/.test(name)) &&
      !/\b(?:format|structure|template)\b[^\n]{0,40}\n/i.test(prose.slice(0, offset))
    );
  };
  yield* warningsOf(compiled, placeholdersIn(prose).filter(isSuspect));
  const block = SCRIPT_BLOCK.exec(prose);
  if (!block) return;
  const jinja = /^(?:if|unless)$/.test(block[1] ?? block[2] ?? block[3] ?? "")
    ? "{% if … %} … {% endif %}"
    : "{% for item in … %} … {% endfor %}";
  yield warning(compiled, block[0], jinja, block.index);
}

/** A placeholder, even in code, for a variable that is given, stored or declared but never read. */
export function* unfilledPlaceholder({ template, unread, read, declared }: Call): Warnings {
  if (unread.length === 0 && template.subject.resolved.inputSchema === undefined) return;
  const names = [...unread, ...declared().filter((name) => isUnread(read(), name))];
  const ids = new Map(names.map((name) => [keyId(name), name]));
  if (ids.size === 0) return;
  for (const { compiled } of reachedFrom(template).map((one) => one.template)) {
    if (!mayHaveOne(compiled)) continue;
    yield* warningsOf(
      compiled,
      placeholdersIn(plainText(compiled)).flatMap((one) => {
        const given = ids.get(keyId(one.name));
        return given === undefined ? [] : { ...one, path: given + one.path.slice(one.name.length) };
      }),
    );
  }
}

/** `{0}` and `%s` have no name to go by. A prompt for translators or programmers may speak of them. */
export function* positionalPlaceholder({ compiled }: Linked): Warnings {
  const { text } = compiled.source;
  if (!text.includes("{0") && !/%[1sd]/.test(text)) return;
  const prose = withoutCode(plainText(compiled));
  const found = POSITIONAL.exec(prose);
  if (found && !SPEAKS_OF_THEM.test(prose))
    yield warning(compiled, found[0], "a variable with a name, as in {{ question }}", found.index);
}
