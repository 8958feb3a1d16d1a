/**
 * A Unicode pattern that is built when it is first used. As a literal, each `\p{…}` in it would add a good part
 * of a millisecond to the start of every process.
 */
export function unicodePattern(source: string, flags = ""): () => RegExp {
  let pattern: RegExp | undefined;
  return (): RegExp => {
    pattern ??= new RegExp(source, `${flags}u`);
    return pattern;
  };
}
