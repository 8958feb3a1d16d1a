import type { OnTouch } from "./files/disk.js";

/** On the global object, since an application's module may have its own copy of this package. */
const ONLOOKER: unique symbol = Symbol.for("promptconf.onlooker");
const shared = globalThis as { [ONLOOKER]?: OnTouch };

/**
 * For a command that runs an application's module and must only read. From now on, no manager in this process
 * writes an export or a cache, or watches files, and `onTouch` hears of each path that one looks at.
 */
export function lookOn(onTouch: OnTouch): void {
  shared[ONLOOKER] = onTouch;
}

export function onlooker(): OnTouch | undefined {
  return shared[ONLOOKER];
}
