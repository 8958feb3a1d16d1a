import { build } from "esbuild";

/** The studio's page, with preact, diff and CodeMirror inside it, so that they are no dependencies at run time. */
export function buildStudioPage() {
  return build({
    entryPoints: ["main.tsx", "style.css", "index.html", "icon.svg"].map(
      (file) => `src/tools/studio/page/${file}`,
    ),
    outdir: "dist/studio",
    loader: { ".html": "copy", ".svg": "copy" },
    bundle: true,
    splitting: true,
    // lang-jinja takes the text between tags for HTML, and would bring the parsers of HTML, CSS and JavaScript.
    alias: { "@codemirror/lang-html": "./src/tools/studio/page/editor/languages.ts" },
    minify: true,
    format: "esm",
    target: ["chrome123", "firefox120", "safari17.5"],
    metafile: true,
    logLevel: "warning",
  });
}
