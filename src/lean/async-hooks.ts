// Takes the place of node:async_hooks in the built runtime, which must load where that does not exist.

function find(): unknown {
  try {
    return (
      Reflect.get(globalThis, "AsyncLocalStorage") ??
      globalThis.process.getBuiltinModule("node:async_hooks").AsyncLocalStorage
    );
  } catch {
    return undefined;
  }
}

export const AsyncLocalStorage: unknown = find();
