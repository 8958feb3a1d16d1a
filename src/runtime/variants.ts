import { PromptNotFoundError } from "../shared/errors.js";
import { sha256 } from "../shared/hash.js";
import { DEFAULT_SECTION } from "../shared/names.js";
import { didYouMean, nearest } from "../shared/suggest.js";
import type { Split } from "./resolved.js";

/** The variant for one user. Assignments are stored and compared elsewhere, so this must never change. */
export function assignVariant(prompt: string, id: string, split: Split): string {
  const point = Number.parseInt(sha256(`${prompt}:${id}`).slice(0, 12), 16) / 2 ** 48;
  const total = split.reduce((sum, [, share]) => sum + share, 0);
  let upTo = 0;
  for (const [variant, share] of split) {
    upTo += share;
    if (point < upTo / total) return variant;
  }
  return DEFAULT_SECTION;
}

export function remedyForVariant(variant: string, variants: readonly string[]): string {
  return didYouMean(
    variant,
    variants,
    variants.length > 0 ? `It has: ${variants.join(", ")}.` : 'Define it under "variants".',
  );
}

export function unknownVariant(
  name: string,
  variant: string,
  variants: readonly string[],
): PromptNotFoundError {
  const remedy = remedyForVariant(variant, variants);
  return new PromptNotFoundError(`"${name}" has no variant "${variant}".`, nearest(variant, variants), {
    remedy,
  });
}
