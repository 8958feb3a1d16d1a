import type { OnTouch } from "./files/disk.js";

/** On the global object, since an application's module may have its own copy of this package. */
const OBSERVER: unique symbol = Symbol.for("promptconf.onlooker");
const shared = globalThis as { [OBSERVER]?: OnTouch };

/**
 * For a command that runs an application's module and must only read. From now on, no manager in this process
 * writes an export or a cache, or watches files, and `onTouch` is called with each path that one looks at.
 */
export function enterReadOnlyMode(onTouch: OnTouch): void {
  shared[OBSERVER] = onTouch;
}

export function readOnlyObserver(): OnTouch | undefined {
  return shared[OBSERVER];
}
