import { builtinModules } from "node:module";
import { basename } from "node:path";

/**
 * What src/ imports from devDependencies is copied into dist/. As dependencies, nunjucks, gray-matter, dotenv and
 * jsonc-parser would break a user's ESM bundle with a `require` that esbuild cannot follow, and nunjucks would ask
 * for chokidar 3 as a peer.
 */
export const inlining = {
  name: "inlining",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ path, importer, kind }) => {
      if (kind !== "require-call" || importer.endsWith("lazy.cjs")) return undefined;
      const name = path.replace(/^node:/, "");
      if (builtinModules.includes(name)) return { path: name, namespace: "builtin" };
      // gray-matter's own js-yaml 3 is never called, since it is always given our engine.
      return path === "js-yaml" ? { path, namespace: "unused" } : undefined;
    });
    onResolve({ filter: /engines(\.js)?$/ }, ({ importer }) =>
      importer.includes("gray-matter") ? { path: "engines", namespace: "unused" } : undefined,
    );
    // Only methods of nunjucks' compiler that we never call use these two.
    onResolve({ filter: /^\.\/(transformer|runtime)$/ }, ({ importer, path }) =>
      /nunjucks.src.compiler\.js$/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)});`,
    }));
    onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {};" }));
    onResolve({ filter: /\/gpt-tokenizer\.cjs$/ }, ({ kind }) =>
      kind === "entry-point" ? undefined : { path: "#gpt-tokenizer", external: true },
    );
    onResolve({ filter: /\/(lazy|checker)\.cjs$/ }, ({ kind, path }) =>
      kind === "entry-point" ? undefined : { path: `./${basename(path)}`, external: true },
    );
  },
};

/** Node scans all of a CommonJS file that a module imports, so each library behind lazy.cjs gets a file of its own. */
export function vendoredApart(names) {
  return {
    name: "vendored-apart",
    setup({ onResolve }) {
      onResolve({ filter: /^[^.]/ }, ({ path }) =>
        names.includes(path) ? { path: `./vendor/${path}.cjs`, external: true } : undefined,
      );
    },
  };
}
