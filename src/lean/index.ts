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
export type { LeanOptions } from "./options.js";
// The rest is for the code that `promptconf build --lean` writes.
export * from "./parts.js";
