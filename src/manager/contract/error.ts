import { PromptError } from "../../shared/errors.js";

/** The prompts have changed in a way that the code of a contract could not follow. */
export class ContractError extends PromptError {
  override readonly name: string = "ContractError";
  override readonly code: string = "ERR_PROMPT_CONTRACT";
}
