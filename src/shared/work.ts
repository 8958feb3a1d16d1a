/** Long synchronous work, which yields wherever it may be paused. */
export type Work<T = void> = Generator<void, T, void>;

const SLICE_MS = 8;

export function finish<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Does work in short slices, between which other events are handled. Undefined if it was no longer wanted after one. */
export async function inSlices<T>(
  work: Work<T>,
  pause: () => () => boolean = () => () => true,
): Promise<T | undefined> {
  for (let end = performance.now() + SLICE_MS; ; ) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < end) continue;
    const isWanted = pause();
    await new Promise((resolve) => setImmediate(resolve));
    if (!isWanted()) return undefined;
    end = performance.now() + SLICE_MS;
  }
}
