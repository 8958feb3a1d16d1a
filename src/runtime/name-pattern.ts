import { ConfigValueError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { joinName } from "../shared/names.js";

// Digits of a script that no name has stand in for wildcards while the rest is normalised.
const ANY_RUN = "\u{1D7CE}";
const ANY_ONE = "\u{1D7CF}";

function patternOf(written: string): string {
  const spelt = written.replace(/\*+/g, `x${ANY_RUN}x`).replaceAll("?", `x${ANY_ONE}x`);
  return joinName("", ...spelt.split(/[./]/))
    .replaceAll(".", "\\.")
    .replaceAll(`x${ANY_RUN}x`, ".*")
    .replaceAll(`x${ANY_ONE}x`, "[^.]");
}

/** Tests prompt names against names in any spelling, and globs, where `*` also crosses namespaces. Without any, all pass. */
export function nameMatcher(names: string | readonly string[] | undefined): (name: string) => boolean {
  if (names === undefined) return () => true;
  const list = [names].flat();
  if (list.length === 0 || !list.every((name) => typeof name === "string" && /[\p{L}\p{N}*?]/u.test(name))) {
    throw new ConfigValueError(
      "Prompts must be given as a name or glob, or a list of them that is not empty.",
      {
        remedy: 'Write "support.reply" or ["support.*"], or leave it out to cover every prompt.',
      },
    );
  }
  const pattern = new RegExp(`^(?:${list.map(patternOf).join("|")})$`, "u");
  // Each render asks, and prompts are far fewer than renders.
  const known = new BoundedMap<string, boolean>(16_384);
  return (name) => known.get(name) ?? remember(known, name, () => pattern.test(name));
}
