import type { Linked } from "../../runtime/linked.js";
import { reachedFrom } from "../../runtime/reach.js";
import { activeTemplate, printIn } from "../parts/in-template.js";
import type { Prompt } from "./prompt.js";

/** An instance, which the layers keep whole, where they would read every getter of a plain object. */
class Blocks {}

/** The template whose prompt has these blocks: the one being rendered, or one that it includes. */
function holderOf(blocks: Blocks, root: Linked): Linked {
  const hasThem = (one: Linked): boolean => one.owner.variables.blocks === blocks;
  return hasThem(root) ? root : (reachedFrom(root).find((one) => hasThem(one.template))?.template ?? root);
}

/** The variable `blocks`. Each block is rendered when a template reads it, with that render's variables. */
export function blocksVariable({ blocks: parts = {}, format }: Prompt, label: string): object {
  const blocks = new Blocks();
  for (const [name, part] of Object.entries(parts)) {
    const get = (): string | undefined => {
      const root = activeTemplate();
      return root && printIn(holderOf(blocks, root), part, `${label}.blocks.${name}`, format);
    };
    Object.defineProperty(blocks, name, { get });
  }
  return Object.freeze(blocks);
}
