/**
 * A Unicode pattern that is built when it is first used. As a literal, each `\p{…}` in it would add a good part
 * of a millisecond to the start of every process. `source` is a function, as in `patternOf`.
 */
export function unicodePattern(source: () => string, flags = ""): () => RegExp {
  let pattern: RegExp | undefined;
  return (): RegExp => {
    pattern ??= new RegExp(source(), `${flags}u`);
    return pattern;
  };
}

/** A pattern that a bundler can drop when it is unused. It would keep an argument with `${…}` in it. */
export function patternOf(source: () => string, flags = ""): RegExp {
  return new RegExp(source(), flags);
}
