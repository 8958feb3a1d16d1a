import { flattened } from "../resolve/flatten.js";
import { type Cell, type Cells, liveCell, liveCells, plainTable } from "../resolve/merge.js";
import { isPromptIn, type Merged, resolvePrompt, resolveShared } from "../resolve/resolve.js";
import type { Library } from "../runtime/library.js";
import { Prepared } from "../runtime/prepared.js";
import { secretTexts } from "../runtime/secrets.js";
import { PromptNotFoundError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import {
  asNamespace,
  DEFAULT_SECTION,
  findName,
  isBlock,
  joinName,
  lastSegment,
  namespacesAround,
  sectionsOf,
} from "../shared/names.js";
import { didYouMean, misspeltOrShortened, nearest } from "../shared/suggest.js";
import type { Table } from "../shared/values.js";

/** `secrets.get` may give a new secret for each request. A result masks those that it read itself in any case. */
const MOST_NOTED = 1000;

/** Merged variables, and the cells that tell which of them hold a secret. */
export interface VariableSet {
  readonly values: Table;
  readonly cells: Cells | undefined;
}

/** All prompts of one load in one environment. What it has worked out once never changes. */
export class Edition {
  readonly sections: readonly string[];
  /** The secrets that config and variables have been made from so far. */
  readonly secretValues: Set<string>;
  readonly #prepared = new Map<string, Prepared>();
  readonly #shared = new Map<string, VariableSet & Pick<Merged, "contributions">>();
  readonly #found = new BoundedMap<string, string | null>(16_384);
  #children: Map<string, Set<string>> | undefined;
  #names: readonly string[] | undefined;

  constructor(
    readonly library: Library,
    readonly env: string,
  ) {
    this.sections = sectionsOf(env);
    this.secretValues = new Set(library.secretValues);
  }

  has(name: string): boolean {
    const { stack } = this.library;
    return stack.catalog.names.prompts.has(name) && isPromptIn(stack, name, this.env, this.sections);
  }

  /** The prompts here, blocks too, sorted. */
  names(): readonly string[] {
    this.#names ??= [...this.library.stack.catalog.names.prompts].filter((name) => this.has(name)).sort();
    return this.#names;
  }

  listedNames(): string[] {
    const { blocks } = this.library.stack.catalog;
    return this.names().filter((name) => !isBlock(name) && !blocks.has(name));
  }

  /** The last segments of the listed prompts and namespaces right below a name. */
  childrenOf(name: string): ReadonlySet<string> | undefined {
    if (!this.#children) {
      this.#children = new Map();
      for (const prompt of this.listedNames()) {
        const segments = prompt.split(".");
        for (const [index, namespace] of namespacesAround(prompt).entries()) {
          remember(this.#children, namespace, () => new Set()).add(segments[index] as string);
        }
      }
    }
    return this.#children.get(asNamespace(name));
  }

  /** The prompt that a name in any spelling means. */
  find(written: string): string | undefined {
    if (this.#prepared.has(written)) return written;
    return (
      remember(this.#found, written, () => findName("", written, (name) => this.has(name)) ?? null) ??
      undefined
    );
  }

  require(written: string): string {
    const name = this.find(written);
    if (name === undefined) throw this.notFound(written);
    return name;
  }

  notFound(written: string): PromptNotFoundError {
    const { catalog } = this.library.stack;
    const name = findName(
      "",
      written,
      (known) => catalog.entriesOf(known).length > 0 || catalog.names.has(known),
    );
    const wanted = name ?? joinName("", ...written.split(/[./]/, 128));
    const inside = this.listedNames().filter((other) => other.startsWith(`${wanted}.`));
    const suggestions = inside.length > 0 ? inside.slice(0, 5) : nearest(wanted, this.names());
    const error = (problem: string, remedy: string): PromptNotFoundError =>
      new PromptNotFoundError(problem, suggestions, { remedy });

    const elsewhere = [...catalog.sections].filter((section) =>
      isPromptIn(this.library.stack, wanted, section),
    );
    if (elsewhere.length > 0) {
      return error(
        `"${wanted}" has no template in the environment "${this.env}", only in: ${elsewhere.join(", ")}.`,
        `Give it one in the ${DEFAULT_SECTION} section, or choose another environment.`,
      );
    }
    if (inside.length > 0)
      return error(`"${wanted}" is a namespace, not a prompt.`, `It holds: ${suggestions.join(", ")}.`);
    if (catalog.entriesOf(wanted).length > 0) {
      const remedy = didYouMean(
        wanted,
        this.names(),
        'Give it a "template", or name it in the "extends" of a prompt.',
      );
      return error(`"${wanted}" is a table of settings with no template.`, remedy);
    }
    const [head = "", ...rest] = wanted.split(".");
    const remedy = catalog.entriesOf(rest.join(".")).some(({ section }) => joinName("", section) === head)
      ? `[${wanted}] is the prompt "${lastSegment(wanted)}" in the environment "${head}". Write [${DEFAULT_SECTION}.${wanted}].`
      : didYouMean(wanted, this.names(), "keys() and `promptconf list` give the names that exist.");
    return error(`There is no prompt "${written.slice(0, 200)}".`, remedy);
  }

  /** `name` is a prompt's own name. `variant` is one that code asks for. */
  prepare(name: string, variant?: string): Prepared {
    return remember(this.#prepared, variant === undefined ? name : `${name}\0${variant}`, () => {
      const resolved = resolvePrompt(this.library.stack, name, this.env, variant);
      this.#warnOfUnknownEnv(
        resolved.contributions.map(({ section }) => section),
        name,
      );
      return new Prepared(this, resolved);
    });
  }

  /** Front matter may define an environment too, so this can only be judged once a prompt has been read. */
  #warnOfUnknownEnv(used: readonly string[], name: string): void {
    const { catalog } = this.library.stack;
    const unknown = this.sections.filter(
      (section) => !catalog.sections.has(section) && !used.includes(section),
    );
    if (unknown.length === 0) return;
    const defaults = catalog.entriesOf(name).filter(({ section }) => section === DEFAULT_SECTION);
    const defined = [
      ...catalog.sections,
      ...defaults.flatMap((entry) => entry.expand()).map(({ section }) => section),
    ];
    for (const section of unknown.filter((candidate) => candidate !== DEFAULT_SECTION)) {
      const remedy = didYouMean(
        section,
        misspeltOrShortened(section, defined).filter((other) => other !== DEFAULT_SECTION),
        "",
      );
      if (remedy === "") continue;
      catalog.context.warn(
        "PROMPT_UNKNOWN_ENV",
        `No settings are written for the environment "${section}".`,
        { remedy },
      );
    }
  }

  /** Notes a leaf that is a secret, so that it can be masked wherever it turns up. */
  readonly noteSecret = (leaf: unknown, cell: Pick<Cell, "secret">): unknown => {
    for (const text of cell.secret ? secretTexts(leaf) : [])
      if (this.secretValues.size < this.library.secretValues.length + MOST_NOTED) this.secretValues.add(text);
    return leaf;
  };

  /** `namespace` is given for a prompt's own variables, whose nested keys must hide no shared one. */
  variablesIn(merged: Cells, namespace?: string): VariableSet {
    const cells = liveCell(merged, "variables")?.children;
    const values = plainTable(liveCells(cells), this.noteSecret);
    if (!this.library.flattenVariables) return { cells, values };
    return {
      cells,
      values: flattened(values, namespace === undefined ? undefined : this.shared(namespace).cells),
    };
  }

  shared(namespace: string): VariableSet & Pick<Merged, "contributions"> {
    const { stack } = this.library;
    return remember(this.#shared, stack.catalog.variablesScope(namespace), (scope) => {
      const { cells, contributions } = resolveShared(stack, scope, this.env);
      return { ...this.variablesIn(cells), contributions };
    });
  }
}
