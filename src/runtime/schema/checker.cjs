// Apart from ../lazy.cjs, so that an app that uses only promptconf/llm or promptconf/bundle takes in no parser.
module.exports = () => require("@cfworker/json-schema");
