import { useLayoutEffect, useReducer } from "preact/hooks";

/** State that outlives the components that show it. */
export class Store extends EventTarget {
  protected changed(): void {
    this.dispatchEvent(new Event("change"));
  }
}

export class ValueStore<T> extends Store {
  constructor(public value: T) {
    super();
  }

  set(value: T): void {
    this.value = value;
    this.changed();
  }
}

/** Draws the component again at each change of the store. */
export function useStore<Kind extends Store>(store: Kind): Kind {
  const [, redraw] = useReducer((count: number, _event: Event) => count + 1, 0);
  useLayoutEffect(() => {
    store.addEventListener("change", redraw);
    return () => store.removeEventListener("change", redraw);
  }, [store]);
  return store;
}
