import type { ImportFormat } from "../format.js";
import { DOTPROMPT } from "./dotprompt.js";
import { GITHUB_MODELS } from "./github-models.js";
import { LANGCHAIN } from "./langchain.js";
import { LANGFUSE } from "./langfuse.js";
import { MESSAGES } from "./messages.js";
import { PROMPTY } from "./prompty.js";
import { ARGUMENTS, F_STRING, TEXT } from "./text.js";

/** A file is in the first format that recognizes it. */
export const FORMATS: readonly ImportFormat[] = [
  DOTPROMPT,
  PROMPTY,
  GITHUB_MODELS,
  LANGCHAIN,
  LANGFUSE,
  MESSAGES,
  TEXT,
  F_STRING,
  ARGUMENTS,
];
