import type { Linked } from "../../runtime/linked.js";
import { unlessBroken } from "../../runtime/reach.js";
import { locate } from "../../runtime/template/place.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** Blocks fill a frame only by the tag. With the setting alone, the parent's text would be lost. */
export function* unfilledBlocks({ chain: { parent }, compiled, environment }: Linked): Warnings {
  const { source, outline, references, warnings } = compiled;
  // A bundle's templates have no `warnings`: its build has judged them.
  if (!warnings || !parent || parent.raw || parent.body || outline.firstBlockAt === undefined) return;
  if (outline.hasExtends || references.some(({ kind }) => kind === "super")) return;
  // A parent that does not compile, as for want of a filter, is taken to be the frame that the blocks suggest.
  const frame = unlessBroken(() => environment.snapshot.compile(parent.source, false));
  if (frame && frame.outline.firstBlockAt === undefined) return;
  const problem = `This template replaces that of "${parent.owner}", and does not fill its blocks.`;
  const remedy = `To fill them, start it with {% extends "${parent.owner}" %}.`;
  yield takenAsWritten(problem, locate(source, outline.firstBlockAt), remedy);
}
