// What only some prompts need. A render reaches it through its snapshot, so that a lean bundle can leave it out.

import { compute } from "./formula.js";
import { link } from "./links.js";
import { storedProviders } from "./pending.js";
import { followReferences } from "./reach.js";
import { Secret } from "./resolved.js";
import { digestOfAll } from "./revision.js";
import { masker, maskerOf, maskLike, scrubError, secretTexts } from "./secrets.js";
import { assignVariant } from "./variants.js";

export interface Masking {
  /** Marks a config value as a secret. */
  conceal(leaf: unknown): unknown;
  readonly masker: typeof masker;
  readonly maskerOf: typeof maskerOf;
  readonly maskLike: typeof maskLike;
  readonly scrubError: typeof scrubError;
  readonly secretTexts: typeof secretTexts;
}

export interface Support {
  readonly masking: Masking;
  readonly compute: typeof compute;
  readonly link: typeof link;
  readonly followReferences: typeof followReferences;
  readonly digestOfAll: typeof digestOfAll;
  readonly assignVariant: typeof assignVariant;
  readonly storedProviders: typeof storedProviders;
}

export const MASKING: Masking = {
  conceal: (leaf) => new Secret(leaf),
  masker,
  maskerOf,
  maskLike,
  scrubError,
  secretTexts,
};

export const FULL_SUPPORT: Support = {
  masking: MASKING,
  compute,
  link,
  followReferences,
  digestOfAll,
  assignVariant,
  storedProviders,
};
