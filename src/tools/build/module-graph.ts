import { readFileSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { fileURLToPath } from "node:url";
import { jitiAt } from "../../load/files/modules.js";

export const MODULE_FILE = /\.[cm]?[jt]s$/i;

export interface Import {
  readonly specifier: string;
  /** `file` is one of the project's own. A `package` is installed. */
  readonly kind: "file" | "package" | "builtin" | "missing";
  readonly path?: string;
  /** An `import` statement has it, so it has surely run when the module has. */
  readonly isDeclared?: boolean;
}

/** One of the project's modules, compiled to CommonJS and not run. */
export interface CompiledModule {
  readonly code: string;
  readonly imports: readonly Import[];
  /** What ties it to the place where it is built, such as `import.meta`. */
  readonly tie?: string | undefined;
}

/** The parts of Babel's syntax tree that are read here. */
interface NodePath {
  readonly node: {
    readonly type: string;
    readonly name?: string;
    readonly id?: { readonly name: string };
    readonly source?: { readonly value: string };
    readonly meta?: { readonly name: string };
    readonly callee?: NodePath["node"];
    readonly property?: { readonly name?: string };
    readonly arguments?: readonly { readonly value?: unknown }[];
  };
  readonly parent: NodePath["node"];
  readonly scope: {
    getBinding(name: string): unknown;
    crawl(): void;
    rename(from: string, to: string): void;
  };
  findParent(test: (path: NodePath) => boolean): NodePath | null;
  getFunctionParent(): NodePath | null;
  remove(): void;
  traverse(visitor: Record<string, (path: NodePath) => void>): void;
}

type Jiti = ReturnType<typeof jitiAt>;

/** What compiled code calls a package. It must be declared with `import * as`. */
export function namespaceOf(specifier: string): string {
  return `package$${specifier.replace(/\W/g, (sign) => `$${sign.charCodeAt(0)}_`)}`;
}

/** A bundler can drop what is not read from a namespace, but keeps all of what `require` gives. */
function useNamespace(call: NodePath, specifier: string): void {
  const variable = call.findParent(({ node }) => node.type === "VariableDeclarator");
  if (!variable?.node.id) return;
  variable.scope.crawl();
  variable.scope.rename(variable.node.id.name, namespaceOf(specifier));
  variable.remove();
}

/** Whether the build runs this too, and so puts its own value in the JSON Schema that the model gets. */
function runsAtBuild(path: NodePath): boolean {
  const within = path.getFunctionParent();
  return !within || within.parent.callee?.property?.name === "default";
}

function compile(path: string, jiti: Jiti): CompiledModule {
  const source = readFileSync(path, "utf8")
    .replace(/^\uFEFF/, "")
    .replaceAll("\r\n", "\n");
  if (path.endsWith(".json")) {
    // jiti offers JSON as its own default export too.
    const code = `const data = (module.exports = JSON.parse(${JSON.stringify(source)}));
if (data === Object(data) && !("default" in data)) Object.defineProperty(data, "default", { value: data });`;
    return { code, imports: [] };
  }
  const imports = new Map<string, Import>();
  const declared = new Set<unknown>();
  const required = new Set<unknown>();
  let tie: string | undefined;
  const before: Parameters<NodePath["traverse"]>[0] = {
    ImportDeclaration: ({ node }) => void declared.add(node.source?.value),
    CallExpression: ({ node }) =>
      void (node.callee?.name === "require" && required.add(node.arguments?.[0]?.value)),
    MetaProperty: ({ node }) => {
      if (node.meta?.name === "import") tie ??= "import.meta";
    },
    "Import|ImportExpression": () => {
      tie ??= "import()";
    },
    ReferencedIdentifier: (identifier) => {
      const {
        node: { name = "" },
        parent,
        scope,
      } = identifier;
      if (scope.getBinding(name)) return;
      if (["__dirname", "__filename"].includes(name)) tie ??= name;
      // With no property, it may be `const { env } = process`.
      if (name === "process" && (parent.property?.name ?? "env") === "env" && runsAtBuild(identifier))
        tie ??= "process.env as it loads, which may differ where the bundle runs";
    },
  };
  // By then, imports of types are gone, and the others are calls.
  const after: typeof before = {
    CallExpression: (call) => {
      const { node, scope } = call;
      if (node.callee?.name !== "require" || scope.getBinding("require")) return;
      const specifier = node.arguments?.[0]?.value;
      if (typeof specifier !== "string") tie ??= "require() of a computed name";
      else {
        const found = {
          ...resolveImport(specifier, jiti),
          isDeclared: declared.has(specifier) && !required.has(specifier),
        };
        imports.set(specifier, found);
        if (found.kind === "package" && found.isDeclared) useNamespace(call, specifier);
      }
    },
  };
  const survey = {
    visitor: {},
    pre: (file: { path: NodePath }) => file.path.traverse(before),
    post: (file: { path: NodePath }) => file.path.traverse(after),
  };
  const babel = { comments: false, plugins: [survey] };
  try {
    const code = jiti.transform({
      source,
      filename: path,
      ts: /tsx?$/i.test(path),
      retainLines: false,
      babel,
    });
    return { code, imports: [...imports.values()], tie };
  } catch {
    return { code: "", imports: [], tie: "syntax that needs a compiler of its own" };
  }
}

function resolveImport(specifier: string, jiti: Jiti): Import {
  if (isBuiltin(specifier)) return { specifier, kind: "builtin" };
  const url = jiti.esmResolve(specifier, { try: true });
  if (!url) return { specifier, kind: "missing" };
  const path = realpathSync(url.startsWith("file:") ? fileURLToPath(url) : url);
  const isPackage = /[\\/]node_modules[\\/]/.test(path) || /^promptconf(?:\/|$)/.test(specifier);
  return { specifier, kind: isPackage ? "package" : "file", path };
}

/** A module and the project's files that it imports, by real path. `onFile` is told of each before it is read. */
export function moduleGraph(
  entry: string,
  onFile: (path: string) => void = () => undefined,
  graph = new Map<string, CompiledModule>(),
): Map<string, CompiledModule> {
  const path = realpathSync(entry);
  if (graph.has(path)) return graph;
  onFile(path);
  const module = compile(path, jitiAt(path, path));
  graph.set(path, module);
  for (const one of module.imports) if (one.kind === "file") moduleGraph(one.path as string, onFile, graph);
  return graph;
}
