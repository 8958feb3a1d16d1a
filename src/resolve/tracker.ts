/** Records which names a piece of work looks up, so that a reload can tell whether its result still holds. */
export class Tracker {
  #lookedUp: Set<string> | undefined;
  #warnings = 0;

  noteName(name: string): void {
    this.#lookedUp?.add(name);
  }

  noteWarning(): void {
    this.#warnings++;
  }

  /** Gives a result, and the names besides `own` that it looked up. Undefined if it warned, as it must at each load. */
  track<T>(own: string, work: () => T): [T, string[] | undefined] {
    const [outer, warnings] = [this.#lookedUp, this.#warnings];
    const names = new Set<string>();
    this.#lookedUp = names;
    try {
      const result = work();
      names.delete(own);
      return [result, warnings === this.#warnings ? [...names] : undefined];
    } finally {
      this.#lookedUp = outer;
    }
  }

  /** Counts what an earlier `track` gave towards the one that is running. */
  dependOn(names: readonly string[] | undefined): void {
    if (!names) this.noteWarning();
    for (const name of names ?? []) this.noteName(name);
  }
}
