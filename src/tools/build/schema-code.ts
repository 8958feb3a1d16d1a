import { realpathSync } from "node:fs";
import { jitiAt } from "../../load/files/modules.js";
import { isStandardSchema } from "../../runtime/schema/standard.js";
import { remember } from "../../shared/memo.js";
import type { Table } from "../../shared/values.js";
import { type CompiledModule, moduleGraph, namespaceOf } from "./module-graph.js";
import { isPrivate } from "./recording.js";

/** A module that has run, and its absolute path. */
export interface LoadedModule {
  readonly path: string;
  readonly exports: Table;
}

/** Runs each copied module once, when a schema in it first checks a value. */
const LOADER = `const loaded = [];
function load(index) {
  if (loaded[index]) return loaded[index].exports;
  const [imports, run] = modules[index];
  const record = (loaded[index] = { exports: {} });
  try {
    run(record, record.exports, (name) => (typeof imports[name] === "number" ? load(imports[name]) : asRequired(imports[name])));
  } catch (error) {
    loaded[index] = undefined;
    throw error;
  }
  return record.exports;
}
function asRequired(imported) {
  return typeof imported === "function" ? imported : { ...imported.default, ...imported, __esModule: true };
}`;

/**
 * Copies into a bundle the modules whose schemas hold code. To import them instead would need a path that each
 * compiler and runtime spells in its own way, and one that runs TypeScript. Packages such as zod are imported.
 */
export class SchemaCode {
  readonly #origins = new Map<unknown, { path: string; name: string }>();
  readonly #modules = new Map<string, CompiledModule>();

  constructor(
    modules: readonly LoadedModule[],
    /** The bundle's path. */
    readonly out: string,
    readonly show: (path: string) => string,
  ) {
    for (const { path, exports } of modules)
      for (const [name, value] of Object.entries(exports))
        if (isStandardSchema(value))
          remember(this.#origins, value, () => ({ path: realpathSync(path), name }));
  }

  /** Why a copy of this module would not work wherever the bundle does. */
  #obstacle(path: string, { imports, tie }: CompiledModule): string | undefined {
    const file = this.show(path);
    if (isPrivate(path)) return `${file} is a local or secret file`;
    if (tie) return `${file} uses ${tie}`;
    const fromBundle = jitiAt(this.out, this.out);
    const unfit = imports.find(
      ({ kind, specifier }) =>
        kind === "builtin" ||
        kind === "missing" ||
        /^promptconf(?:\/code)?$/.test(specifier) ||
        (kind === "package" &&
          (specifier.startsWith(".") || !fromBundle.esmResolve(specifier, { try: true }))),
    );
    return unfit && `${file} imports "${unfit.specifier}", which the bundle cannot`;
  }

  /** A function that gives this schema, as JavaScript, or why there is none. */
  find(schema: object): { code: string } | { obstacle: string } {
    const origin = this.#origins.get(schema);
    if (!origin) return { obstacle: "no schema module exports it" };
    if (!this.#modules.has(origin.path)) {
      const graph = moduleGraph(origin.path);
      const obstacle = [...graph].map(([path, module]) => this.#obstacle(path, module)).find(Boolean);
      if (obstacle) return { obstacle };
      for (const [path, module] of graph) this.#modules.set(path, module);
    }
    return {
      code: `()=>load(${[...this.#modules.keys()].indexOf(origin.path)})[${JSON.stringify(origin.name)}]`,
    };
  }

  /** The imports and the declarations that the code from `find` needs. */
  write(): { imports: string[]; declarations: string } {
    const paths = [...this.#modules.keys()];
    const packages = new Set<string>();
    const modules = [...this.#modules].map(([path, { code, imports }]) => {
      const targets = imports.map(({ kind, specifier, path: target = "", isDeclared }) => {
        const key = JSON.stringify(specifier);
        if (kind === "file") return `${key}: ${paths.indexOf(target)}`;
        packages.add(specifier);
        return `${key}: ${isDeclared ? "{}" : namespaceOf(specifier)}`;
      });
      return `/* ${JSON.stringify(this.show(path)).replaceAll("*/", "*\\/")} */\n[{ ${targets.join(", ")} }, function (module, exports, require) {\n${code}\n}],\n`;
    });
    return {
      imports: [...packages].map(
        (specifier) => `import * as ${namespaceOf(specifier)} from ${JSON.stringify(specifier)};`,
      ),
      declarations: modules.length > 0 ? `const modules = [\n${modules.join("")}];\n${LOADER}` : "",
    };
  }
}
