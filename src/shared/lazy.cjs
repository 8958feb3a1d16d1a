// A `require` in a CommonJS module is lazy and synchronous, and bundlers still see it.
module.exports = {
  dotenv: () => require("dotenv"),
  grayMatter: () => require("gray-matter"),
  ini: () => require("ini"),
  json: () => require("jsonc-parser"),
  jsonSchema: () => require("@cfworker/json-schema"),
  picomatch: () => require("picomatch"),
  toml: () => require("smol-toml"),
  yaml: () => require("js-yaml"),
  zod: () => require("#zod"),
  ownFile: () => module.filename,
};
