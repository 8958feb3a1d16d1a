import { readFileSync } from "node:fs";
import { builtinModules } from "node:module";
import { basename } from "node:path";
import { transform } from "esbuild";

/** What runs of each file of nunjucks. To call another of its methods from src/compiler, list it here. */
const NUNJUCKS = {
  "parser.js": {
    exports: "Parser",
    methods: `init nextToken peekToken pushToken error fail skipValue skipSymbol
      parse parseNodes parseUntilBlocks parseOr parseAnd parseNot`,
  },
  "compiler.js": { exports: "Compiler", methods: "init _emit _emitLine _tmpid getCode" },
  "nodes.js": { exports: "NodeList Output TemplateData Or And Not", methods: "init" },
  "object.js": { exports: "Obj", methods: "init" },
  "lexer.js": {
    exports: "TOKEN_WHITESPACE TOKEN_DATA TOKEN_BLOCK_START TOKEN_VARIABLE_START TOKEN_COMMENT TOKEN_SYMBOL",
    methods: "",
  },
};
/** All that those take from lib.js. Our tokenizer and parser refuse bad input before nunjucks would. */
const NUNJUCKS_LIB = "module.exports = { keys: Object.keys, _assign: Object.assign, TemplateError: Error };";

/** Cuts a file of nunjucks down. It relies on the layout of the version that package.json pins. */
async function trimNunjucks(path) {
  const { exports, methods } = NUNJUCKS[basename(path)];
  const kept = methods.match(/\w+/g) ?? [];
  const source = readFileSync(path, "utf8")
    .replace(/^ {2}_proto\d*\.(\w+) = function.*\{\n[\s\S]*?^ {2}\};\n/gm, (code, name) =>
      kept.includes(name) ? code : "",
    )
    .replace(/^module\.exports = \{[\s\S]*/m, `module.exports = { ${exports.replaceAll(" ", ", ")} };`)
    .replace(/^var \w+ = (?=require\(|\w+\.extend\()/gm, "$&/* @__PURE__ */ ");
  const lost = kept.find((name) => !source.includes(`.${name} = function`));
  if (lost) throw new Error(`${path} has no method ${lost}.`);
  // As it bundles, esbuild drops nothing from a CommonJS file.
  return { contents: (await transform(source, { treeShaking: true })).code };
}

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
    // Nor do we ask it for sections, or to write front matter.
    onResolve({ filter: /(engines|stringify|^section-matter)(\.js)?$/ }, ({ importer, path }) =>
      importer.includes("gray-matter") ? { path: basename(path), namespace: "unused" } : undefined,
    );
    onLoad({ filter: /nunjucks.src.\w+\.js$/ }, ({ path }) => {
      if (basename(path) in NUNJUCKS) return trimNunjucks(path);
      return { contents: basename(path) === "lib.js" ? NUNJUCKS_LIB : "module.exports = {};" };
    });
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
