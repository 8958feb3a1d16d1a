export { lintCatalog } from "./catalog.js";
export { lintPrompt } from "./merged-prompt.js";
export { lintTemplate } from "./template.js";
export { lintProject } from "./unused.js";
