import { fileURLToPath, pathToFileURL } from "node:url";
import type { TransformOptions } from "jiti";
import { LoadError } from "../../shared/errors.js";
import type { Table } from "../../shared/values.js";
import { requireFrom, requireInstalled, USE_A_BUNDLE } from "../installed.js";
import type { OnTouch } from "./disk.js";
import { forgetEdited, importsOf, noteCompiled } from "./module-cache.js";
import { moduleFailure } from "./module-failure.js";
import { referencedAliases } from "./tsconfig.js";

type Jiti = typeof import("jiti");

/** jiti reads files of its own, so it cannot be bundled. */
function loadJiti(path: string, shown: string): Jiti {
  try {
    return requireInstalled("jiti", path) as Jiti;
  } catch (cause) {
    throw new LoadError('This module cannot be run here: the app was shipped without the package "jiti".', {
      at: { file: shown },
      remedy: `${USE_A_BUNDLE}\nOr keep promptconf out of the app's bundle, and ship node_modules.`,
      cause,
    });
  }
}

/** For a `require`, jiti would compile this package anew, which breaks it. So Node loads it, wherever a link leads. */
function ownEntries(modulePath: string): Table {
  const load = requireFrom(modulePath);
  const has = (_target: Table, id: string | symbol): boolean => {
    try {
      return /^promptconf(?:\/\w+)?$/.test(String(id)) && Boolean(load.resolve(String(id)));
    } catch {
      return false;
    }
  };
  return new Proxy({}, { has, get: (target, id) => (has(target, id) ? load(String(id)) : undefined) });
}

/** The parts of Babel's syntax tree that are changed here. */
interface NodePath {
  readonly node: {
    definite?: boolean;
    readonly object?: { readonly name?: string };
    readonly property?: { readonly name?: string; readonly loc?: unknown };
    readonly callee?: { readonly name?: string };
    readonly arguments?: readonly { readonly name?: string }[];
  };
  replaceWithSourceString(code: string): void;
  skip(): void;
  traverse(visitor: Record<string, (path: NodePath) => void>): void;
}

/** A Babel plugin for correct code that jiti gets wrong. Its `interopDefault` would also change what named imports give. */
const REPAIRS = {
  visitor: {},
  // A decorator gives its field a value, which `name!: string` may not have.
  pre: ({ path }: { path: NodePath }): void =>
    path.traverse({
      ClassProperty: ({ node }) => {
        node.definite = false;
      },
    }),
  post: ({ path }: { path: NodePath }): void =>
    path.traverse({
      // That value is a call that throws, which a plugin that jiti lacks would replace.
      CallExpression: (call) => {
        if (call.node.callee?.name === "_initializerWarningHelper")
          call.replaceWithSourceString(`${call.node.arguments?.[0]?.name}?.initializer?.call(this)`);
      },
      // The default import of a CommonJS module is all that it exports. What Babel wrote has no `loc`.
      MemberExpression: (member) => {
        const { object: { name = "" } = {}, property } = member.node;
        if (property?.name !== "default" || property.loc || !name.startsWith("_")) return;
        member.replaceWithSourceString(`"default" in Object(${name}) ? ${name}["default"] : ${name}`);
      },
    }),
};

/** Resolves, compiles and runs modules as the one at `path` would, with the `paths` of its tsconfig.json. */
export function jitiAt(path: string, shown: string): ReturnType<Jiti["createJiti"]> {
  const { createJiti } = loadJiti(path, shown);
  const plain = createJiti(path, { fsCache: false, interopDefault: false });
  const transform = ({ babel, ...rest }: TransformOptions): { code: string } => {
    const { filename = path } = rest;
    // Without React, classic JSX needs nothing until it runs.
    const jsx = !/\.[cm]?ts$/i.test(filename) && {
      runtime: plain.esmResolve("react/jsx-runtime", { try: true })
        ? ("automatic" as const)
        : ("classic" as const),
    };
    const plugins = [REPAIRS, ...(babel?.plugins ?? [])];
    const code = plain.transform({ ...rest, jsx, babel: { ...babel, plugins } });
    const ids = [...code.matchAll(/\brequire\((["'])(?!promptconf\b)(.+?)\1\)/g)].map(([, , id = ""]) => id);
    const urls = ids.map((id) => jiti.esmResolve(id, { parentURL: pathToFileURL(filename), try: true }));
    noteCompiled(
      filename,
      urls.flatMap((url) => (url?.startsWith("file:") ? fileURLToPath(url) : [])),
    );
    return { code };
  };
  const options = {
    fsCache: false,
    interopDefault: false,
    virtualModules: ownEntries(path),
    extensions: [...(plain.options.extensions ?? []), ".jsx"],
    alias: { ...referencedAliases(path), ...plain.options.alias },
    transform,
  };
  let jiti: typeof plain;
  try {
    jiti = createJiti(path, { ...options, tsconfigPaths: true });
  } catch {
    // A tsconfig.json may extend a package that production does not install.
    jiti = createJiti(path, options);
  }
  return jiti;
}

/** Runs a JavaScript or TypeScript module afresh, and gives its exports. `onTouch` is called with the files that it imports. */
export function runModule(path: string, shown: string, text: string, onTouch?: OnTouch): Table {
  const jiti = jitiAt(path, shown);
  forgetEdited();
  try {
    // Evaluating the text, where an import would be cached, lets a reload see the edited file.
    return { ...(jiti.evalModule(text, { filename: path, forceTranspile: true }) as Table) };
  } catch (error) {
    throw moduleFailure(error, path, shown);
  } finally {
    for (const file of importsOf(path)) onTouch?.(file, false);
  }
}

/** Runs an application's own module, which may await, sharing its imports with this process. */
export async function importModule(path: string, shown: string): Promise<Table> {
  const jiti = jitiAt(path, shown);
  try {
    return await jiti.import<Table>(path);
  } catch (error) {
    throw moduleFailure(error, path, shown);
  }
}

/** Whether a module's text seems to export a name, so that a misspelt or optional variable runs no module. */
export function seemsToExport(text: string, name: string): boolean {
  const declared =
    /\bexports?(?:\s+(?:const|let|var)\s+|\.)([\p{L}\p{N}_$]+)|\bexports?\s*=?\s*\{([^}]*)\}/gu;
  for (const [, one, several] of text.matchAll(declared)) {
    if (one === name || several?.split(/[^\p{L}\p{N}_$]+/u).includes(name)) return true;
  }
  return /\bexport\s*\*/.test(text) && /^\p{Lu}|Schema$/u.test(name);
}
