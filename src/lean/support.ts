import { secretIn, type Variables } from "../bundle/variables.js";
import { installLinks, installSecrets } from "../runtime/builtins/basics.js";
import { compute } from "../runtime/formula.js";
import { link } from "../runtime/links.js";
import { followReferences } from "../runtime/reach.js";
import { digestOfAll } from "../runtime/revision.js";
import { askForSecret } from "../runtime/secrets.js";
import { MASKING, type Masking, type Support } from "../runtime/support.js";
import { assignVariant } from "../runtime/variants.js";
import { nameOfPath } from "../shared/names.js";
import type { LeanOptions } from "./options.js";

export interface LeanSupport extends Support {
  readonly nameOfPath: typeof nameOfPath;
  readSecret(
    name: string,
    given: LeanOptions["secrets"],
    allowed: boolean | readonly string[] | undefined,
    variables: Variables,
  ): unknown;
}

/** `install` adds what the template engine needs for it. */
type Part = Partial<LeanSupport> & { install?(): void };

/** Reading and masking come together, so that no bundle can read a secret that it cannot mask. */
const secrets: Part = {
  install: installSecrets,
  masking: MASKING,
  readSecret: (name, given, allowed, variables) =>
    askForSecret(given, name) ?? secretIn(variables, allowed, name),
};

// Bundles import these by name. Their types are `object`, to keep the runtime's insides out of the entry's declarations.
export const secretSupport: object = secrets;
export const formulaSupport: object = { compute } satisfies Partial<Support>;
export const linkSupport: object = {
  link,
  followReferences,
  digestOfAll,
  nameOfPath,
  install: installLinks,
} satisfies Part;
export const splitSupport: object = { assignVariant } satisfies Partial<Support>;

const unchanged = <T>(value: T): T => value;

const NO_MASKING: Masking = {
  conceal: unchanged,
  masker: () => unchanged,
  maskerOf: () => unchanged,
  maskLike: unchanged,
  scrubError: unchanged,
  secretTexts: () => [],
};

/** A bundle's parts, over what holds where its build saw no use of one. No bundle can store a provider. */
export function supportOf(parts: readonly (object | undefined)[]): LeanSupport {
  for (const part of parts) (part as Part).install?.();
  return Object.assign({ masking: NO_MASKING, storedProviders: () => [] }, ...parts);
}
