import picocolors from "picocolors";

export type Colours = ReturnType<typeof picocolors.createColors>;

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

/** picocolors' own test would colour a pipe in CI, and judges standard error by standard output. */
export function hasColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? !["0", "false"].includes(FORCE_COLOR) : isTerminal(stream);
}

/** Colours that do nothing unless this stream shows them. */
export function coloursOf(stream: NodeJS.WriteStream): Colours {
  return picocolors.createColors(hasColour(stream));
}
