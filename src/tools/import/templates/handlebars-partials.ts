import { basename, dirname, join } from "node:path";
import { isIdentifier, type Source } from "../source.js";
import { ABSENT, exact, type Reads, type Scope } from "./handlebars-scope.js";
import { type AST, is, nameOf, option } from "./handlebars-syntax.js";
import { edgesOf, hasRoles, include, type Piece, quote, tag, text } from "./pieces.js";
import type { Value } from "./values.js";

export interface Translation {
  readonly pieces: Piece[];
  readonly reads: Reads;
}

/** Genkit knows a partial by its name in any folder, so the nearest is taken. */
function findPartial(from: Source, name: string): Source | undefined {
  const wanted = join(dirname(name), `_${basename(name)}.prompt`);
  const all = from.siblings.filter(({ file }) => basename(file) === basename(wanted));
  const at = (folder: string): Source | undefined => all.find(({ file }) => file === join(folder, wanted));
  return at(dirname(from.file)) ?? at(from.root) ?? (all.length === 1 ? all[0] : undefined);
}

/** The pieces that include a partial at an indentation, if there are any. */
function indented(
  from: Source,
  partial: Source,
  pieces: readonly Piece[],
  indent: string,
): Piece[] | undefined {
  const [start, inner, end] = edgesOf(pieces);
  const included = [text(start), include(from, partial, hasRoles(inner))];
  if (!indent) return [...included, text(end)];
  // Handlebars indents every line of a partial, but not the nothing after its last line break.
  if (hasRoles(inner) || (end === "" && inner.at(-1)?.kind !== "text")) return undefined;
  const width = /^ +$/.test(indent) ? indent.length : quote(indent);
  const [, blank = "", rest = end] = /^(.*)(\n.*)$/s.exec(end) ?? [];
  const filtered = [tag(`filter indent(${width}, first=true, blank=true)`), ...included, text(blank)];
  return [...filtered, tag("endfilter"), text(rest.replace(/(?<=\n)(?=.)/, indent))];
}

/** An included template sees our variables, so each name that it read from another context is set for it. */
function withArguments(node: AST.PartialStatement, scope: Scope, reads: Reads, pieces: Piece[]): Piece[] {
  const [given] = node.params;
  const context = given ? scope.context(given) : scope.contexts[0];
  const argument = (name: string): Value => {
    if (option(node, name)) return scope.value(option(node, name));
    if (name.startsWith("@")) return scope.counter(name.slice(1), 0, node);
    // With arguments, the context is copied into a new object, which is never null.
    if (name !== "this")
      return { ...scope.member(context, [name], node), ...(node.hash && { nullable: [] }) };
    return node.hash ? scope.allVariables(node) : scope.named(context, given ?? node);
  };
  scope.reads.distinguishesNull ||= reads.distinguishesNull;
  const bindings: string[] = [];
  for (const written of reads.names) {
    const [name, value] = [written.replace("@", "loop_"), argument(written)];
    if (value === ABSENT && written !== name) continue;
    if (!isIdentifier(name) || (value.code !== name && reads.globals.has(name))) {
      const remedy = "Rename it there, and set it with {% with %}.";
      return scope.lostTag(node, `The partial's "${name}" cannot be set for it.`, remedy);
    }
    if (value.code !== name)
      bindings.push(`${name} = ${reads.distinguishesNull ? exact(value) : value.code}`);
  }
  const history = reads.history && scope.readHistory(node);
  if (history !== reads.history) bindings.push(`${reads.history} = ${history}`);
  for (const global of reads.globals) {
    scope.reads.globals.add(global);
    scope.values.read(scope.values.root, [global.replace(/^@/, "")], scope.at(node));
  }
  if (bindings.length === 0) return pieces;
  // The line break that ends the partial stays outside.
  return [tag(`with ${bindings.join(", ")}`), ...pieces.toSpliced(-1, 0, tag("endwith"))];
}

/** `translate` gives a partial's translation, or says why there is none. */
export function partial(
  node: AST.PartialStatement,
  scope: Scope,
  translate: (partial: Source) => Translation | string,
): Piece[] {
  const lose = (problem: string): Piece[] => scope.lostTag(node, problem, "Write an {% include %} there.");
  if (is(node.name, "SubExpression")) return lose("A value chooses this partial.");
  const subject = `The partial "${nameOf(node.name)}"`;
  const source = findPartial(scope.from.source, nameOf(node.name));
  if (!source) return lose(`${subject} is not among the files that are imported, or is there twice.`);
  const translation = translate(source);
  if (typeof translation === "string") return lose(`${subject} ${translation}.`);
  const pieces = indented(scope.from.source, source, translation.pieces, node.indent);
  if (!pieces) return lose(`${subject} is indented, but has roles or ends in a tag.`);
  if (!source.isWhole) scope.at(node).lose(`${subject} is not carried whole.`, "Mend that file.");
  return withArguments(node, scope, translation.reads, pieces);
}
