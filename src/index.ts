import { localPlatform } from "./manager/local.js";
import { Manager } from "./manager/manager.js";
import type { PromptManager as Members, PromptManagerConstructor, UntypedPrompts } from "./manager/types.js";

export type { Source, SourceContent, SourceDocument } from "./load/documents.js";
export { ContractError } from "./manager/contract/error.js";
export type { ManagerInspection, PromptInspection } from "./manager/inspection.js";
export type { ManagerOptions } from "./manager/options.js";
export type { JsonSchema, SchemaDefinition } from "./runtime/schema/standard.js";
export type { DroppedPart, VariableNames } from "./runtime/template/contract.js";
export type {
  AfterRenderHook,
  BeforeRenderHook,
  PromptConfig,
  PromptMeta,
  PromptNode,
  PromptVariables,
  RenderedData,
  RenderedPrompt,
  Tokenizer,
  Validator,
} from "./runtime/types.js";
export type { ValidatorRules } from "./runtime/validators/rules.js";
export { PromptValidator } from "./runtime/validators/validator.js";
export {
  ConfigValueError,
  LimitError,
  LoadError,
  MissingSecretError,
  MissingVariableError,
  PromptError,
  PromptNotFoundError,
  ResponseError,
  type ResponseIssue,
  SourceError,
  TemplateError,
  ValidationError,
  type ValidationFailure,
} from "./shared/errors.js";
export type { Limits } from "./shared/limits.js";
export type { ContentPart, Message, Role, ToolCall } from "./shared/messages.js";
export type { PromptWarning } from "./shared/warnings.js";

/** Prompts and their settings, layered by environment. `promptconf types` writes the type for `Prompts`. */
export type PromptManager<Prompts = UntypedPrompts> = Members<Prompts>;

export const PromptManager = class PromptManager extends Manager {
  constructor(settingsFiles?: unknown, options?: unknown) {
    super(localPlatform(), settingsFiles, options);
  }
} as unknown as PromptManagerConstructor;

/** A ready manager with default options. Like any other, it reads nothing until it is used. */
export const prompts: PromptManager = new PromptManager();
