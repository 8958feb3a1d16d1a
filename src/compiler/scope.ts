/** A template's name, held in a JavaScript variable. */
export interface Local {
  readonly id: string;
  /** False when a `set` gives it its value: until then it is undefined, and the outer name shows through. */
  readonly isAlwaysSet: boolean;
  /** Makes it worth creating: `loop`, `caller`, `varargs` and `kwargs` exist only when they are read. */
  isRead: boolean;
  readonly isLoop: boolean;
}

/** The names of a template's root, or of a block, loop, macro, `with` or captured body. */
export class Scope {
  /** The variables that cache free names, shared by all scopes of one compiled function. */
  readonly free: Map<string, string>;
  readonly locals = new Map<string, Local>();
  /** In the filters of a `set` or `filter` block: the variable that holds the block's output. */
  captured: string | undefined;

  constructor(
    readonly outer?: Scope,
    /** The block that it is in. */
    readonly block: string | undefined = outer?.block,
    /** Whether it is in a template that may extend another, and outside its blocks. */
    readonly isInChild: boolean = outer?.isInChild ?? false,
  ) {
    this.free = outer?.free ?? new Map();
  }

  get isTopLevel(): boolean {
    return !this.outer && this.block === undefined;
  }

  declare(name: string, id: string, isAlwaysSet: boolean, isLoop = false): Local {
    const local = { id, isAlwaysSet, isRead: false, isLoop };
    this.locals.set(name, local);
    return local;
  }

  /** The locals that a name may mean, innermost first, up to one that is always set. */
  candidates(name: string): Local[] {
    const local = this.locals.get(name);
    if (local?.isAlwaysSet) return [local];
    return [...(local ? [local] : []), ...(this.outer?.candidates(name) ?? [])];
  }

  names(): string[] {
    return [...new Set([...this.locals.keys(), ...(this.outer?.names() ?? [])])];
  }
}
