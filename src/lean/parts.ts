// What a lean bundle imports by name, if it needs it. Built bundles rely on each name.

export {
  dictMethods,
  globalFunctions,
  installChat,
  installConditions,
  installHistory,
  listMethods,
} from "../runtime/builtins/basics.js";
export * from "../runtime/builtins/groups.js";
export * from "../runtime/builtins/helpers.js";
export { install } from "../runtime/builtins/installed.js";
export { openBundle, openLean } from "./open.js";
export { schemaSupport } from "./schemas.js";
export { formulaSupport, linkSupport, secretSupport, splitSupport } from "./support.js";
