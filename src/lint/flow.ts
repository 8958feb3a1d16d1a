import type { Knowledge } from "../compiler/knowledge.js";
import { Survey } from "../compiler/survey.js";
import type { Body } from "../compiler/syntax/nodes.js";
import { TemplateParser } from "../compiler/syntax/parser.js";
import type { WrittenName } from "../runtime/template/contract.js";
import type { Link } from "../runtime/template/program.js";

/** Something that bears on a template's output. */
export type Step =
  | { readonly type: "read"; readonly name: string; readonly isBound: boolean }
  | { readonly type: "speaker"; readonly role: string | undefined }
  | { readonly type: "cache"; readonly offset: number }
  | { readonly type: "link"; readonly link: Link }
  | { readonly type: "block"; readonly name: string }
  /** A `set`, macro or import, whose steps are taken where the names are read. */
  | { readonly type: "define"; readonly names: readonly string[]; readonly steps: readonly Step[] };

export interface Flow {
  readonly steps: readonly Step[];
  readonly blocks: ReadonlyMap<string, readonly Step[]>;
}

/** Tags whose own values choose among outputs, and are not printed. */
const CHOOSING = ["if", "budget", "optional", "cache", "include", "extends"];

/** The steps of a valid template in the order of its output, with all of its branches taken. */
export function flowOf(text: string, depth: number): Flow {
  const blocks = new Map<string, Step[]>();
  let steps: Step[] = [];
  let isChoosing = false;
  const collect = (into: Step[], visit: () => void): Step[] => {
    const outer = steps;
    steps = into;
    visit();
    steps = outer;
    return into;
  };

  // The compiler's own walk, so that it knows every tag, and no render or bundle has to carry this.
  class FlowSurvey extends Survey {
    override body(body: Body, known: Knowledge): void {
      const { block } = this;
      if (block === undefined || blocks.has(block)) this.statements(body, known);
      else {
        const inside: Step[] = [];
        steps.push({ type: "block", name: block });
        blocks.set(block, inside);
        collect(inside, () => this.statements(body, known));
      }
    }

    private statements(body: Body, known: Knowledge): void {
      const wasChoosing = isChoosing;
      for (const node of body) {
        const visit = (): void => super.body([node], known);
        isChoosing = node.typename === "Tag" && CHOOSING.includes(node.token.value);
        if (node.typename !== "Tag" || isChoosing || !node.assigns?.length) visit();
        else steps.push({ type: "define", names: node.assigns, steps: collect([], visit) });
        if (node.typename !== "Tag") continue;
        const { type, value } = node.token;
        if (type === "marker") steps.push({ type: "speaker", role: value.split(" ")[0] });
        else if (value === "messages") steps.push({ type: "speaker", role: undefined });
        else if (value === "cache") steps.push({ type: "cache", offset: node.colno });
      }
      isChoosing = wasChoosing;
    }

    protected override read(written: WrittenName, _isRequired: boolean, known: Knowledge): void {
      if (!isChoosing)
        steps.push({ type: "read", name: written.name, isBound: known.bound.has(written.name) });
    }

    protected override link(kind: Link["kind"], names: string[], known: Knowledge, isParent?: boolean): void {
      super.link(kind, names, known, isParent);
      steps.push({ type: "link", link: this.links.at(-1) as Link });
    }
  }

  new FlowSurvey(new TemplateParser(text, { limits: { depth } }).parseNodes(), {});
  return { steps, blocks };
}
