import { messageOf } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { asNamespace, findName, joinName, normalizeSegment } from "../shared/names.js";
import type { Host } from "./host.js";
import { PromptNode } from "./node.js";
import { unlessBroken } from "./reach.js";
import { INSPECT } from "./rendered.js";
import type { Snapshot } from "./snapshot.js";

/** What frameworks and test runners read to learn what an object is. These are undefined, and load nothing. */
const PROBE =
  /^(?:[$@]|__|_is[A-Z])|^(?:then|toJSON|asymmetricMatch|nodeType|tagName|onModule(?:Init|Destroy)|(?:on|before)Application(?:Bootstrap|Shutdown))$/;

/** Most keys are spared the Unicode pattern, which takes half a millisecond to compile. */
const startsUpperCase = (key: string): boolean => !/^[a-z]/.test(key) && /^\p{Lu}/u.test(key);

type Inspect = (value: unknown, options: object) => string;

/** The prompts as properties, for a manager or for one of its views that is fixed to an environment. */
export class Tree<Core extends Host = Host> {
  readonly #handles = new BoundedMap<string, PromptNode>(16_384);

  constructor(
    readonly core: Core,
    readonly env: string | undefined,
  ) {}

  /** Undefined when loading fails: reading a property must not throw, and using it will. */
  #snapshot(): Snapshot | undefined {
    try {
      return this.core.snapshot;
    } catch {
      return undefined;
    }
  }

  #find(parent: string, key: string): string | undefined {
    const names = this.#snapshot()?.names;
    return names && findName(parent, key, (name) => names.has(name));
  }

  #isPrompt(name: string): boolean {
    return this.#snapshot()?.names.prompts.has(name) ?? false;
  }

  /** The listed prompts below a name in the current environment, without that name. */
  #namesBelow(name: string): string[] {
    const prefix = name === "" ? "" : `${asNamespace(name)}.`;
    const names = this.core.environment(this.env).listedNames();
    return names.flatMap((other) => (other.startsWith(prefix) ? other.slice(prefix.length) : []));
  }

  #has(parent: string, key: string): boolean {
    const name = PROBE.test(key) ? undefined : this.#find(parent, key);
    if (name === undefined) return false;
    const environment = this.core.environment(this.env);
    return environment.has(name) || environment.childrenOf(name) !== undefined;
  }

  /** The schema that a key stands for. A broken one is reported by `schemas` and `validate()`. */
  #schema(parent: string, key: string): unknown {
    if (parent !== "" || PROBE.test(key) || (!startsUpperCase(key) && this.#find("", key))) return undefined;
    return unlessBroken(() => this.#snapshot()?.schemas.find(key)?.definition);
  }

  #child(parent: string, key: string): unknown {
    if (PROBE.test(key) || normalizeSegment(key) === "") return undefined;
    return (
      this.#schema(parent, key) ??
      this.prompt(this.#find(parent, key) ?? joinName(parent, ...key.split(/[./]/)))
    );
  }

  describe(label: string, name: string, options: object, inspect: Inspect): string {
    try {
      const env = this.env ?? this.core.env;
      return `${label} ${inspect({ env, prompts: this.#namesBelow(name) }, options)}`;
    } catch (error) {
      return `${label} ${inspect({ error: messageOf(error) }, options)}`;
    }
  }

  /** Traps that offer the names below `name` wherever `isMember` leaves a key free. */
  traps<T extends object>(
    name: string,
    isMember: (key: string) => boolean,
    member: (key: string | symbol, receiver: unknown) => unknown,
  ): Omit<ProxyHandler<T>, "ownKeys"> & { ownKeys(target: T): (string | symbol)[] } {
    let cache: { snapshot: Snapshot | undefined; children: Map<string, unknown> } | undefined;
    const child = (key: string): unknown => {
      const snapshot = this.core.loaded;
      if (!snapshot) return this.#child(name, key);
      if (cache?.snapshot !== snapshot) cache = { snapshot, children: new BoundedMap(16_384) };
      return cache.children.get(key) ?? remember(cache.children, key, () => this.#child(name, key));
    };
    const isChild = (key: string | symbol): key is string => typeof key === "string" && !isMember(key);
    return {
      get: (_target, key, receiver) => (isChild(key) ? child(key) : member(key, receiver)),
      has: (target, key) =>
        isChild(key) ? this.#has(name, key) || Boolean(this.#schema(name, key)) : key in target,
      ownKeys: (target) => {
        const environment = this.core.environment(this.env);
        const schemas = name === "" && unlessBroken(() => environment.snapshot.schemas.all());
        const keys = [...(environment.childrenOf(name) ?? []), ...Object.keys(schemas || {})];
        return [
          ...new Set([
            ...keys.filter((key) => !isMember(key) && !PROBE.test(key)),
            ...Reflect.ownKeys(target),
          ]),
        ];
      },
      getOwnPropertyDescriptor: (target, key) => {
        if (!isChild(key)) return Reflect.getOwnPropertyDescriptor(target, key);
        // The REPL completes a schema, but `Object.keys` lists prompts alone.
        const isSchema = Boolean(this.#schema(name, key));
        return isSchema || this.#has(name, key)
          ? { value: child(key), enumerable: !isSchema, configurable: true, writable: true }
          : undefined;
      },
      // Names come and go with reloads, which a frozen object could not show.
      preventExtensions: () => false,
    };
  }

  /** A prompt, a namespace or a name that is neither. Which one may change with the scope or a reload. */
  prompt(name: string): PromptNode {
    return remember(this.#handles, name, () => this.#handle(name));
  }

  #handle(name: string): PromptNode {
    const node = new PromptNode({ host: this.core, name, env: this.env });
    const isPrompt = (): boolean => this.#isPrompt(name);
    const show = (depth: number, options: object, inspect: Inspect): string =>
      isPrompt() || this.#find("", name) === undefined
        ? PromptNode.prototype[INSPECT].call(node, depth, options, inspect)
        : this.describe(`PromptNamespace ${name}`, name, options, inspect);
    // A proxy cannot add keys to a frozen target, so it gets a shell. Node's printer looks past it, at that shell.
    const shell: PromptNode = Object.create(PromptNode.prototype, {
      name: { value: name, enumerable: true, configurable: true },
      [INSPECT]: { value: show, configurable: true },
    });

    // A namespace has no members to hide its prompts behind, but keeps them to explain a mistaken `render()`.
    const isMember = (key: string): boolean =>
      key in node &&
      (isPrompt() || (key !== "toJSON" && (key in Object.prototype || this.#find(name, key) === undefined)));
    const methods = new Map<string | symbol, unknown>();
    const member = (key: string | symbol): unknown => {
      const known = methods.get(key);
      if (known) return known;
      const value: unknown = Reflect.get(node, key);
      const isOwnMethod =
        typeof value === "function" &&
        Object.getOwnPropertyDescriptor(PromptNode.prototype, key)?.value === value;
      // Private fields cannot be reached through a proxy, so the node's methods are bound to the node itself.
      return isOwnMethod && key !== "constructor" ? remember(methods, key, () => value.bind(node)) : value;
    };
    let render: { value: unknown; snapshot: Snapshot | undefined } | undefined;
    const refuse = (): boolean => false;
    const traps = this.traps<PromptNode>(name, isMember, member);
    return new Proxy(shell, {
      ...traps,
      // `render` is by far the commonest key, and only a prompt of that name in a namespace can hide it.
      get: (target, key, receiver) => {
        if (key !== "render") return traps.get?.(target, key, receiver);
        if (render?.snapshot === this.core.loaded && render) return render.value;
        render = { value: traps.get?.(target, key, receiver), snapshot: this.core.loaded };
        return render.value;
      },
      ownKeys: (target) =>
        traps.ownKeys(target).filter((key) => key !== "name" || isPrompt() || !isMember(key)),
      set: refuse,
      defineProperty: refuse,
      deleteProperty: refuse,
    });
  }
}
