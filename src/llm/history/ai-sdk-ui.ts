// UI messages as the model messages that the SDK's own `convertToModelMessages` makes of them. We cannot call that:
// it is asynchronous, and we import no SDK.
import { asTable } from "../../shared/json-schema.js";
import { type Table, withoutUndefined } from "../../shared/values.js";
import { DENIED } from "../ai-sdk-messages.js";
import { type SdkObject, ShapeError } from "./sdk-object.js";

const FOR_THE_PAGE = /^(?:data|source)-/;

function contentPart({ data: part }: SdkObject): Table {
  const { type, text, kind, mediaType, filename, url, providerReference: reference } = part;
  const data = reference ? { type: "reference", reference } : url;
  return { type, text, kind, mediaType, filename, data, providerOptions: part.providerMetadata };
}

/** Undefined while the tool has not answered. */
function outputOf({ state, output = null, errorText, approval, providerExecuted }: Table): Table | undefined {
  const { approved, reason } = asTable(approval);
  if (state === "output-available")
    return { type: typeof output === "string" ? "text" : "json", value: output };
  if (state === "output-error")
    return { type: providerExecuted ? "error-json" : "error-text", value: errorText };
  if (state === "output-denied")
    return providerExecuted ? undefined : { type: "error-text", value: reason ?? DENIED };
  return approved === false ? withoutUndefined({ type: "execution-denied", reason }) : undefined;
}

/** A tool part adds to what the assistant has `said`, and to what the tool message after it has `answered`. */
function addToolPart(part: Table, toolCallId: string, said: Table[], answered: Table[]): void {
  const {
    type,
    state,
    providerExecuted,
    callProviderMetadata: ofCall,
    resultProviderMetadata: ofResult,
  } = part;
  const toolName = type === "dynamic-tool" ? part.toolName : String(type).slice("tool-".length);
  const providerOptions = ofCall ?? (state === "output-error" ? ofResult : undefined);
  const input = part.input ?? part.rawInput;
  said.push({ type: "tool-call", toolCallId, toolName, input, providerExecuted, providerOptions });
  const { id: approvalId, approved, reason, ...approval } = asTable(part.approval);
  const { requestReason, isAutomatic, signature, inputSchemaInput } = approval;
  const request = { approvalId, toolCallId, reason: requestReason, isAutomatic, signature, inputSchemaInput };
  if (approvalId) said.push({ type: "tool-approval-request", ...request });
  if (approved != null)
    answered.push({ type: "tool-approval-response", approvalId, approved, reason, providerExecuted });
  const output = outputOf(part);
  const result = { type: "tool-result", toolCallId, toolName, output };
  if (output && providerExecuted && state !== "approval-responded")
    said.push({ ...result, providerOptions: ofResult ?? ofCall });
  else if (output) answered.push({ ...result, providerOptions: ofCall });
}

/** `isPast` says that the user has spoken since, so that a call which still waits for approval never ran. */
export function modelMessagesOf(message: SdkObject, isPast: boolean): Table[] {
  const all = message.list("parts");
  if (message.data.role === "model" || all.some(({ data }) => !("type" in data)))
    throw new ShapeError("it is for fromGemini()");
  const role = message.roleAmong("system", "user", "assistant");
  const parts = all.filter((part) => !FOR_THE_PAGE.test(part.text("type")));
  if (role === "user") return [{ role, content: parts.map(contentPart).map(withoutUndefined) }];
  if (role === "system") {
    const texts = parts.filter(({ data }) => data.type === "text");
    const options = Object.assign({}, ...texts.map(({ data }) => data.providerMetadata));
    const content = texts.map((part) => part.text("text")).join("");
    return [{ role, content, ...(Object.keys(options).length > 0 && { providerOptions: options }) }];
  }
  const messages: { role: string; content: Table[] }[] = [];
  const start = (role: string, content: Table[] = []): Table[] => {
    messages.push({ role, content });
    return content;
  };
  let [said, answered] = [start(role), start("tool")];
  for (const part of parts) {
    const [type, { state, parts: steering }] = [part.text("type"), part.data];
    if (type === "step-start" || type === "steering-message") {
      if (steering) start("user", part.list("parts").map(contentPart));
      [said, answered] = [start(role), start("tool")];
    } else if (type !== "dynamic-tool" && !type.startsWith("tool-")) said.push(contentPart(part));
    else if (state !== "input-streaming" && !(isPast && state === "approval-requested"))
      addToolPart(part.data, part.text("toolCallId"), said, answered);
  }
  const filled = messages.filter(({ content }) => content.length > 0);
  return filled.map(({ role, content }) => ({ role, content: content.map(withoutUndefined) }));
}
