import { compileTemplate } from "../../src/compiler/compile.js";
import type { CompileOptions, Template, Variables } from "../../src/runtime/template/contract.js";
import { renderTemplate } from "../../src/runtime/template/render.js";
import { DEFAULT_LIMITS, type Limits } from "../../src/shared/limits.js";

export interface Setup extends Partial<Omit<CompileOptions, "limits">> {
  /** Other templates by name. `prompts.a.b` is the file "a.b"; the parent of "x" is "x^". */
  files?: Record<string, string>;
  shared?: Variables;
  secrets?: Record<string, string>;
  limits?: Partial<Limits>;
}

export interface Case {
  name?: string;
  template: string;
  variables?: Record<string, unknown>;
  files?: Record<string, string>;
  options?: Setup;
  /** Absent when Jinja2 fails. */
  text?: string;
}

export function sourceOf(file: string, text: string) {
  return {
    text,
    locate: (line: number, column?: number) => ({ file, line, column, excerpt: text.split("\n")[line - 1] }),
  };
}

export function optionsOf(setup: Setup = {}): CompileOptions {
  return {
    undefined: setup.undefined ?? "strict",
    trimBlocks: setup.trimBlocks ?? false,
    lstripBlocks: setup.lstripBlocks ?? false,
    filters: setup.filters ?? {},
    limits: { ...DEFAULT_LIMITS, ...setup.limits },
  };
}

/** A template named "main" among others in memory. Like Jinja2, it drops one last line break. */
export function templateOf(text: string, setup: Setup = {}): Template {
  const texts = new Map(Object.entries({ ...setup.files, main: text }));
  const shared = new Map(Object.entries(setup.shared ?? {}));
  const made = new Map<string, Template>();
  const open = (name: string): Template | undefined => {
    const found = texts.get(name);
    if (found === undefined || made.has(name)) return made.get(name);
    made.set(name, {
      name,
      compiled: compileTemplate(sourceOf(name, found.replace(/\n$/, "")), optionsOf(setup)),
      lookup: (key) => shared.get(key),
      resolve: (kind, other) => open(kind === "super" ? `${name}^` : other),
      isNamespace: (prefix) => [...texts.keys()].some((other) => other.startsWith(`${prefix}.`)),
      advise: (kind, other) => (other.startsWith("advised") ? `Advice on the ${kind} ${other}.` : undefined),
    });
    return made.get(name);
  };
  return open("main") as Template;
}

export function run(template: Template, variables: Variables = {}, setup: Setup = {}) {
  const secrets = new Map(Object.entries(setup.secrets ?? {}));
  return renderTemplate(template, variables, {
    ...optionsOf(setup),
    readSecret: (name) => secrets.get(name),
  });
}

export function output(text: string, variables: Variables = {}, setup: Setup = {}) {
  return run(templateOf(text, setup), variables, setup);
}

export function render(text: string, variables: Variables = {}, setup: Setup = {}) {
  return output(text, variables, setup).text;
}

/** The error that compiling and rendering gives. */
export function errorOf(text: string, variables: Variables = {}, setup: Setup = {}) {
  let rendered: string;
  try {
    rendered = render(text, variables, setup);
  } catch (error) {
    return error as Error & Record<string, unknown>;
  }
  throw new Error(`Expected an error, but got ${JSON.stringify(rendered.slice(0, 200))}`);
}
