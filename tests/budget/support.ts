/** A tokenizer whose counts a reader can check. */
export const countWords = (text) => text.match(/\S+/g)?.length ?? 0;

export const words = (count, word = "word") => Array(count).fill(word).join(" ");

/** So many turns, each of two messages with `size` words. */
export const chatOf = (turns, size) =>
  Array.from({ length: turns }, (_, turn) => [
    { role: "user", content: words(size, `q${turn}`) },
    { role: "assistant", content: words(size, `a${turn}`) },
  ]).flat();
