/** A pattern that is built when it is first used: each `\p{…}` costs a good part of a millisecond, and a bundler can drop it. */
export function lazyPattern(build: () => RegExp): () => RegExp {
  let pattern: RegExp | undefined;
  return () => {
    pattern ??= build();
    return pattern;
  };
}
