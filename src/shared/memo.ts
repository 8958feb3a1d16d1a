/** Computes at the first call. Later calls give the same result, or throw the same error. */
export function once<T>(compute: () => T): () => T {
  let outcome: { value: T } | { error: unknown } | undefined;
  return () => {
    try {
      outcome ??= { value: compute() };
    } catch (error) {
      outcome = { error };
    }
    if ("error" in outcome) throw outcome.error;
    return outcome.value;
  };
}

interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value stored for a key, made first if there is none. */
export function remember<K, V>(store: Store<K, V>, key: K, make: (key: K) => V): V {
  let value = store.get(key);
  if (value === undefined) {
    value = make(key);
    store.set(key, value);
  }
  return value;
}

/** A map that forgets its oldest entry when full, for keys that may come from requests. */
export class BoundedMap<K, V> extends Map<K, V> {
  readonly #capacity: number;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
  }

  override set(key: K, value: V): this {
    if (this.size >= this.#capacity && !this.has(key)) this.delete(this.keys().next().value as K);
    return super.set(key, value);
  }
}

/** Each search for a near name reads all names, so a flood of typos gets only this many. */
const MOST_SEARCHES = 50;

const searches = /* @__PURE__ */ new WeakMap<object, Map<string, string | undefined>>();

/** What `search` gives for a misspelt name among those of `owner`. Undefined after too many different names. */
export function rememberSearch(
  owner: object,
  name: string,
  search: () => string | undefined,
): string | undefined {
  const known = remember(searches, owner, () => new Map<string, string | undefined>());
  if (!known.has(name) && known.size < MOST_SEARCHES) known.set(name, search());
  return known.get(name);
}
