// Takes the place of ../../manager/reloader.ts in the built runtime, and so leaves sources and watching out of it.

import type { Core } from "../../manager/core.js";
import type { Reloader as Changing } from "../../manager/reloader.js";

/** A bundle never changes, so once it has loaded there is nothing to keep up to date. */
export class Reloader implements Pick<Changing, "watchFiles" | "ready" | "reload" | "close"> {
  constructor(readonly core: Core) {}

  watchFiles(): void {}

  async ready(): Promise<void> {
    void this.core.snapshot;
  }

  async reload(): Promise<boolean> {
    try {
      void this.core.snapshot;
      return true;
    } catch (error) {
      this.core.events.error(error);
      return false;
    }
  }

  async close(): Promise<void> {}
}
