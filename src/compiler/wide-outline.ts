import type { CompileOptions } from "../runtime/template/contract.js";
import type { Link, Outline } from "../runtime/template/program.js";
import type { Knowledge } from "./knowledge.js";
import { Survey } from "./survey.js";
import type { Expression } from "./syntax/nodes.js";
import { TemplateParser } from "./syntax/parser.js";
import { chainOf, isName, textOfLiteral } from "./syntax/tree.js";

/** A piece of a computed name: text, the path of a variable, or null for anything else. */
export type NamePart = string | readonly string[] | null;

/** An include, an import or a `prompts[…]` whose name is computed. */
export interface ComputedLink {
  readonly kind: Link["kind"];
  readonly parts: readonly NamePart[];
  readonly isOptional: boolean;
  readonly offset: number;
  /** It has no names. Absent where no variables are handed on. */
  readonly link: Link | undefined;
}

export interface WideOutline extends Pick<Outline, "reads" | "links" | "blocks"> {
  readonly computed: readonly ComputedLink[];
}

function partsOf(node: Expression, known: Knowledge): NamePart[] {
  if (node.typename === "Binary" && ["~", "+"].includes(node.operator))
    return [...partsOf(node.left, known), ...partsOf(node.right, known)];
  const { root, keys } = chainOf(node);
  const path = keys.map(textOfLiteral);
  const isVariable = root.typename === "Symbol" && !known.bound.has(root.value);
  if (isVariable && path.every((key) => key !== undefined)) return [[root.value, ...path]];
  return [textOfLiteral(node) ?? null];
}

/** The same for two tests that are written alike. */
function idOf(outcomes: unknown): string {
  return JSON.stringify(outcomes, (key, value) =>
    key === "colno" || key === "nameAt" ? undefined : typeof value === "bigint" ? `${value}` : value,
  );
}

/**
 * The outline of a valid template, with what only some renders need. A name that just some branches of an `if` set is
 * required where it is read after them, and the links with computed names are listed.
 */
export function wideOutlineOf(text: string, options: CompileOptions): WideOutline {
  const computed: ComputedLink[] = [];
  const setByTest = new Map<string, string[]>();

  class WideSurvey extends Survey {
    override join(known: Knowledge, branches: readonly Knowledge[], assigned: readonly string[]): void {
      const isSafe = (name: string): boolean =>
        branches.every(({ bound, guarded }) => bound.has(name) || guarded.has(name));
      super.join(known, branches, assigned.filter(isSafe));
      // Macros and a child's blocks take these names for set.
      this.topLevel = this.topLevel.filter(
        (name) => !assigned.includes(name) || isSafe(name) || this.surelySet.includes(name),
      );
    }

    /** What was set under a test may be read under the same test. */
    override branch(...[outcomes, from, known, ...rest]: Parameters<Survey["branch"]>): Knowledge {
      const earlier = setByTest.get(idOf(outcomes)) ?? [];
      const inside = super.branch(outcomes, from, known.with([], earlier), ...rest);
      setByTest.set(idOf(outcomes), [
        ...earlier,
        ...[...inside.bound].filter((name) => !known.bound.has(name)),
      ]);
      return inside;
    }

    private emptyLink(kind: Link["kind"], known: Knowledge, isParent?: boolean): Link | undefined {
      this.link(kind, [], known, isParent);
      return this.links.pop();
    }

    override template(...given: Parameters<Survey["template"]>): void {
      super.template(...given);
      const [node, known, { isOptional: ignoresMissing, withContext, isParent }] = given;
      if (node.typename === "Conditional" && node.otherwise) return;
      const choices = node.typename === "List" || node.typename === "Tuple" ? node.items : [node];
      const isOptional = ignoresMissing || choices.length > 1;
      const link = withContext ? this.emptyLink("include", known, isParent) : undefined;
      for (const choice of choices.filter((one) => textOfLiteral(one) === undefined))
        computed.push({
          kind: "include",
          parts: partsOf(choice, known),
          isOptional,
          offset: choice.colno,
          link,
        });
    }

    override expression(node: Expression, known: Knowledge, isTested = false): void {
      super.expression(node, known, isTested);
      const { root, keys } = chainOf(node);
      if (!isName(root, "prompts") || known.bound.has("prompts")) return;
      if (keys.every((key) => textOfLiteral(key) !== undefined)) return;
      const parts = keys.flatMap((key) => ["/", ...partsOf(key, known)]).slice(1);
      const link = this.emptyLink("prompt", known);
      computed.push({ kind: "prompt", parts, isOptional: isTested, offset: root.colno, link });
    }
  }

  const body = new TemplateParser(text, options).parseNodes();
  const { reads, links, blocks } = new WideSurvey(body, options.filters);
  return { reads: [...reads.values()], links, blocks, computed };
}
