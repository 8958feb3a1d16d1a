export { PromptValidator } from "../runtime/validators/validator.js";
export {
  ConfigValueError,
  LimitError,
  LoadError,
  MissingSecretError,
  MissingVariableError,
  PromptError,
  PromptNotFoundError,
  ResponseError,
  SourceError,
  TemplateError,
  ValidationError,
} from "../shared/errors.js";
// The rest is for the code that `promptconf build` writes.
export { openBundle } from "./open.js";
export type { BundleOptions } from "./options.js";
export * from "./parts.js";
