export { type Chain, chain } from "./chains/chain.js";
export { ChainError } from "./chains/run.js";
export type {
  ChainOptions,
  ChainResult,
  Complete,
  StepCallback,
  StepChange,
  StepContext,
  StepOptions,
  StepRecord,
} from "./chains/types.js";
export { discover } from "./classes/discover.js";
export { type BodyContext, Prompt } from "./classes/prompt.js";
export { assistant, developer, system, user } from "./parts/messages.js";
export { NodeSet, type NodeSetItem, type NodeSetOptions } from "./parts/node-set.js";
export { p } from "./parts/sections.js";
export { type ToolDescription, toolContext } from "./parts/tool-context.js";
export type { Part, Section, SectionFormat, SectionView } from "./parts/types.js";
export { CsvProvider, type CsvProviderOptions } from "./providers/csv.js";
export { FileProvider, type FileProviderOptions } from "./providers/file.js";
export { toMarkdownTable } from "./providers/markdown-table.js";
export { Provider } from "./providers/provider.js";
export type { Rows } from "./providers/rows.js";
export { SqliteProvider, type SqliteProviderOptions } from "./providers/sqlite.js";
