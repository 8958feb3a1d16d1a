import type { Builtin } from "../runtime/builtins/builtin.js";
import type { Expression, ExpressionOf } from "./syntax/nodes.js";
import { textOfLiteral } from "./syntax/tree.js";

/** Notes what compiled code may ask of the runtime. Where a name is only known at run time, it may be any. */
export class Uses {
  readonly helpers = new Set<string>();
  /** The built-in filters and tests that it applies itself. */
  readonly filters = new Set<string>();
  readonly tests = new Set<string>();
  readonly members = new Set<string>();
  /** Arguments that may name a member, filter or test, as in `map("upper")`. */
  readonly names = new Set<string>();
  /** The free names that it reads, which may mean the engine's globals. */
  readonly variables = new Set<string>();
  /** Whether it has any chat structure, and whether that includes `{% messages %}`. */
  hasChat = false;
  hasHistory = false;
  hasComputedMember = false;
  hasComputedName = false;

  member(key: Expression): void {
    const name = textOfLiteral(key);
    if (name !== undefined) this.members.add(name);
    else if (key.typename !== "Literal" && key.typename !== "Sign") this.hasComputedMember = true;
  }

  builtin({ typename, name, args }: ExpressionOf<"Filter" | "Test">, { takesNames }: Builtin): void {
    (typename === "Filter" ? this.filters : this.tests).add(name);
    if (!takesNames) return;
    const given = [...args.positional, ...args.keywords.map(([, value]) => value)];
    for (const part of given.flatMap((argument) => textOfLiteral(argument)?.split(".") ?? []))
      this.names.add(part);
    if (args.spread || args.spreadKeywords || given.some((argument) => argument.typename !== "Literal"))
      this.hasComputedName = true;
  }
}
