import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Importing these as ES modules runs their lazy getters, which load streams, Blob and WebCrypto at every start. */
export const quickBuiltins = {
  name: "quick-builtins",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:(fs|crypto|buffer|path|url)$/ }, ({ path, kind }) =>
      kind === "import-statement" ? { path, namespace: "quick", sideEffects: false } : undefined,
    );
    onLoad({ filter: /./, namespace: "quick" }, ({ path }) => {
      const line = (name) => `export const ${name} = /* @__PURE__ */ member("${name}");`;
      const member = `const member = (name) => process.getBuiltinModule("${path}")[name];`;
      return { contents: [member, ...Object.keys(require(path)).map(line)].join("\n") };
    });
  },
};
