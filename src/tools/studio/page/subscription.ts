import { useLayoutEffect, useReducer } from "preact/hooks";

/** Draws a component again at each `change` of a store that outlives it. */
export function useSubscription(store: EventTarget): void {
  const [, redraw] = useReducer((count: number, _event: Event) => count + 1, 0);
  useLayoutEffect(() => {
    store.addEventListener("change", redraw);
    return () => store.removeEventListener("change", redraw);
  }, [store]);
}
