import { basename, dirname, join, resolve } from "node:path";
import { fileLint } from "../../lint/files.js";
import type { FileLint, LoadContext, Settings } from "../../load/documents.js";
import type { CaseFiles } from "../../load/files/case-files.js";
import { Disk } from "../../load/files/disk.js";
import { parseFileName } from "../../load/files/file-name.js";
import { CASES_EXTENSION, REPLIES_EXTENSION } from "../../load/files/test-files.js";
import { formatsWith, locateIn, parseSettings } from "../../load/formats/parse.js";
import { YAML } from "../../load/formats/yaml.js";
import { silencedIn } from "../../load/silence.js";
import { withCaseData } from "../../manager/case-data.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { LoadError, type Location } from "../../shared/errors.js";
import { asList } from "../../shared/json-schema.js";
import { once, remember } from "../../shared/memo.js";
import { findName, joinName, lastSegment, namespaceOf, normalizeSegment } from "../../shared/names.js";
import { checkOptions, either, isText, type OptionRules, TABLE, TEXT } from "../../shared/options.js";
import { didYouMean, nearest } from "../../shared/suggest.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import type { Warn } from "../../shared/warnings.js";

export type Assertion = { readonly at: Location } & (
  | { readonly expression: string }
  | { readonly judge: string; readonly variables?: Table }
);

export interface Case {
  readonly prompt: string;
  readonly name: string;
  readonly variables: Table;
  readonly env?: string | undefined;
  readonly variant?: string | undefined;
  readonly assertions: readonly Assertion[];
  /** The absolute path of its case file. */
  readonly path: string;
  /** Its file starts from the project's root. */
  readonly at: Location;
}

const CASE: OptionRules = {
  name: [either(isText, Number.isFinite), "text that tells this case from the others", "required"],
  variables: TABLE,
  env: [
    (value) => isText(value) && (value as string).split(",").every((part) => part.trim()),
    "an environment, such as production",
  ],
  variant: TEXT,
  assert: [either(Array.isArray, isText), "a list of expressions and judges"],
};
const QUOTE = `Put an assertion that starts with a quote, or has a colon, wholly in quotes: "'a: b' in text".`;
const STARTS_WITH_QUOTE = /(?:-|assert:|\[)\s*(['"])(?:(?!\1).)*\1 +\w/;
const JUDGE: OptionRules = { judge: [isText, "the name of a prompt", "required"], variables: TABLE };

/** The file that keeps the replies for a case file. */
export function repliesPathOf(casesPath: string): string {
  return casesPath.replace(CASES_EXTENSION, REPLIES_EXTENSION);
}

/** Parses a file that only tests read. Unlike a settings file's, its list items have lines too. */
export function parseYaml(text: string, source: string, context: LoadContext, advice?: string): Settings {
  const { limits } = context;
  const excerpt = { source, tier: "shared", text, advice } as const;
  const settings = parseSettings(YAML, excerpt, context);
  const lines = once(() => {
    const first = new Map<string, number>();
    const note = (path: readonly string[], line: number): true => {
      for (let length = path.length; length > 0; length--)
        remember(first, path.slice(0, length).join("\0"), () => line);
      return true;
    };
    YAML.visitKeys?.(text, limits, note);
    YAML.parse(text, limits, ({ path, line }) => note(path, line));
    return first;
  });
  const locate = (path: readonly string[]): Location => {
    const line = lines().get(path.join("\0"));
    if (line !== undefined) return locateIn(excerpt, { line });
    return path.length > 0 ? locate(path.slice(0, -1)) : { file: source };
  };
  return { ...settings, locate };
}

/** Warns where YAML does not read a value as it was typed, as in `ticket: Order #12` or `zip: 01234`. */
const caseLint: FileLint = {
  ...fileLint,
  scalars(scalars, file, warn) {
    // Some rules pass over the items of a list, and every case is one.
    const inCases = scalars.map((scalar) => ({ ...scalar, path: scalar.path.slice(1) }));
    fileLint.scalars(inCases, file, (code, ...rest) => {
      // An input may well hold a tag, to test that it stays text.
      if (code !== "PROMPT_UNRENDERED_TAG") warn(code, ...rest);
    });
  },
};

function checkKeys(owner: string, given: Table, rules: OptionRules, file: Settings, path: string[]): Table {
  const locate = (key: string): Location => file.locate(Object.hasOwn(given, key) ? [...path, key] : path);
  checkOptions(owner, given, rules, { locate });
  return given;
}

function assertionOf(written: unknown, file: Settings, path: string[]): Assertion {
  const at = file.locate(path);
  if (isText(written)) return { expression: written as string, at };
  if (
    isTable(written) &&
    Object.keys(written).some((key) => key === "variables" || nearest(key, ["judge"]).length > 0)
  )
    return { ...(checkKeys("a judge", written, JUDGE, file, path) as { judge: string }), at };
  throw new LoadError(`An assertion must be an expression or a judge, but this is ${kindOf(written)}.`, {
    at,
    remedy: QUOTE,
  });
}

function casesOf(file: Settings, prompt: string, path: string): Case[] {
  const list = isTable(file.data) && Object.keys(file.data).length === 0 ? [] : file.data;
  const remedy = 'Start each case with "- name: …".';
  if (!Array.isArray(list))
    throw new LoadError(`A case file must hold a list, but this one holds ${kindOf(list)}.`, {
      at: { file: file.source, line: 1 },
      remedy,
    });
  const names = new Set<string>();
  return list.map((item: unknown, index) => {
    const at = file.locate([`${index}`]);
    if (!isTable(item))
      throw new LoadError(`A case must be a table, but this is ${kindOf(item)}.`, { at, remedy });
    const { variables = {}, env, variant, assert = [] } = checkKeys("a case", item, CASE, file, [`${index}`]);
    const name = String(item.name);
    if (names.has(name))
      throw new LoadError(`Two cases are named "${name}".`, { at, remedy: "Rename one of them." });
    names.add(name);
    const assertions = [assert]
      .flat()
      .map((written, place) => assertionOf(written, file, [`${index}`, "assert", `${place}`]));
    return { prompt, name, variables, env, variant, assertions, path, at } as Case;
  });
}

/** The cases of a snapshot's prompts. Each call reads the files as they are then. */
export class Suite {
  readonly disk: Disk;
  readonly #files: CaseFiles;

  constructor(
    readonly snapshot: LoadedSnapshot,
    warn: Warn = () => undefined,
  ) {
    this.#files = snapshot.platform.caseFiles as CaseFiles;
    const { root, context, onTouch } = this.#files.disk;
    this.disk = new Disk(root, { limits: context.limits, isConfined: context.isConfined, warn }, onTouch);
  }

  /** The files that the scan has met, each with the name of the prompt that it is named after. */
  readonly #scanned = once(() => {
    const { load, names } = this.snapshot;
    const tables = load.documents.flatMap((document) =>
      document.kind === "settings" && CASES_EXTENSION.test(document.source)
        ? { ...document, variable: normalizeSegment(document.stem) }
        : [],
    );
    return [...this.#files.list(), ...tables].map(({ source, namespace, variable }) => {
      const stem = basename(source).replace(CASES_EXTENSION, "");
      const own = joinName(namespace, variable.replace(/_cases$/, ""));
      const dotted = findName(namespace, stem, (name) => names.prompts.has(name));
      return { source, variable, prompt: names.prompts.has(own) ? own : (dotted ?? own) };
    });
  });

  readonly #scannedByPrompt = once(() => {
    const paths = new Map<string, string[]>();
    for (const { prompt, source } of this.#scanned())
      remember(paths, prompt, () => []).push(resolve(this.disk.root, source));
    return paths;
  });

  /** The files of such a name that the application loads, or that its templates read. */
  readonly #inUse = once(() => {
    const { catalog } = withCaseData(this.snapshot);
    const texts = once(() => JSON.stringify(catalog.contents.all.map(({ values }) => values.template)));
    const isNamed = (source: string): boolean =>
      this.#scanned().some((one) => one.source === source && texts().includes(one.variable));
    const used = catalog.files.filter(
      ({ source, as }) => CASES_EXTENSION.test(source) && (as !== "data" || isNamed(source)),
    );
    return new Set(used.map(({ source }) => source));
  });

  /** Beside the prompt's own file. One that has none gets the place where that file would be. */
  #usualPath(prompt: string): string {
    const { catalog, options } = this.snapshot;
    const formats = formatsWith(options.formats);
    const files = catalog.entriesOf(prompt).flatMap(({ source }) => {
      const path = resolve(this.disk.root, source);
      const { stem, kind } = parseFileName(basename(path), formats) ?? {};
      if (stem === undefined) return [];
      return { path, stem, isOwn: kind === "text" || normalizeSegment(stem) === lastSegment(prompt) };
    });
    const own = files.find(({ isOwn }) => isOwn);
    if (own) return join(dirname(own.path), `${own.stem}.cases.yaml`);
    const [base] = this.#files.bases;
    if (base === undefined || options.structureMode === false)
      return join(base ?? (files[0] ? dirname(files[0].path) : this.disk.root), `${prompt}.cases.yaml`);
    const name = `${options.filePrefix ?? ""}${lastSegment(prompt)}.cases.yaml`;
    return join(base, ...namespaceOf(prompt).split("."), name);
  }

  #pathsOf(prompt: string): string[] {
    const usual = this.#usualPath(prompt);
    const paths = [usual, usual.replace(/yaml$/, "yml"), ...(this.#scannedByPrompt().get(prompt) ?? [])];
    return [...new Set(paths)].filter((path) => this.disk.isFile(path));
  }

  /** The absolute path of a prompt's case file, which need not exist. `prompt` is its own name. */
  pathOf(prompt: string): string {
    return this.#pathsOf(prompt)[0] ?? this.#usualPath(prompt);
  }

  /** The prompts that have a case file, sorted. */
  prompts(): string[] {
    return [...this.snapshot.names.prompts].filter((name) => this.#pathsOf(name).length > 0).sort();
  }

  /** The cases in the text of a case file. It throws, with the line, if one is malformed. */
  parse(
    prompt: string,
    text: string,
    path: string = this.pathOf(prompt),
    warn: Warn = this.disk.context.warn,
  ): Case[] {
    const silenced = silencedIn(text);
    const context: LoadContext = {
      limits: this.disk.context.limits,
      lint: caseLint,
      warn: (code, ...rest) => void (silenced.includes(code) || warn(code, ...rest)),
    };
    const advice = STARTS_WITH_QUOTE.test(text) ? QUOTE : undefined;
    return casesOf(parseYaml(text, this.disk.show(path), context, advice), prompt, path);
  }

  /** A prompt's cases. `prompt` is its own name. */
  read(prompt: string, warn?: Warn): Case[] {
    return this.#pathsOf(prompt).flatMap((path) => {
      const text = this.disk.readText(path);
      try {
        return this.parse(prompt, text, path, warn);
      } catch (error) {
        if (this.#isSomethingElse(this.disk.show(path), text)) return [];
        throw error;
      }
    });
  }

  #isSomethingElse(source: string, text: string): boolean {
    return this.#inUse().has(source) && !/\bassert["']?\s*:/.test(text);
  }

  /** An error for each file of cases that would never run, since it is named after no prompt, or not as a case file. */
  strays(): LoadError[] {
    const { names, load } = this.snapshot;
    const isUnused = (source: string): boolean =>
      !this.#isSomethingElse(source, this.disk.readText(resolve(this.disk.root, source)));
    const stray = (file: string, problem: string, remedy: string): LoadError =>
      new LoadError(problem, { at: { file, line: 1 }, remedy });
    const orphans = this.#scanned().filter(
      ({ prompt, source }) => !names.prompts.has(prompt) && isUnused(source),
    );
    const misnamed = load.documents.filter(
      (one) =>
        one.kind === "settings" &&
        /\.cases?$/i.test(one.stem) &&
        !CASES_EXTENSION.test(one.source) &&
        asList(one.data).some((item) => isTable(item) && "name" in item && "assert" in item),
    );
    const rename = 'Name the file after its prompt, or list it in the option "ignore".';
    return [
      ...orphans.map(({ prompt, source }) =>
        stray(
          source,
          `There is no prompt "${prompt}" for these cases.`,
          didYouMean(prompt, names.prompts, rename),
        ),
      ),
      ...misnamed.map(({ source }) =>
        stray(source, "These cases are read as data.", "End its name in .cases.yaml."),
      ),
    ];
  }
}
