// UI messages as the model messages that the SDK's own `convertToModelMessages` makes of them. We cannot call that:
// it is asynchronous, and we import no SDK.
import { asTable } from "../../shared/json-schema.js";
import { type Table, withoutUndefined } from "../../shared/values.js";
import { DENIED } from "../ai-sdk-messages.js";
import { roleOf, ShapeError, tablesAt, textAt } from "./reading.js";

const FOR_THE_PAGE = /^(?:data|source)-/;

function isTool(part: Table): boolean {
  return part.type === "dynamic-tool" || textAt(part, "type").startsWith("tool-");
}

function contentPart(part: Table): Table {
  const { type, text, kind, mediaType, filename, url, providerReference: reference } = part;
  const data = reference ? { type: "reference", reference } : url;
  return withoutUndefined({
    type,
    text,
    kind,
    mediaType,
    filename,
    data,
    providerOptions: part.providerMetadata,
  });
}

function aboutCall(part: Table): Table {
  const toolName = part.type === "dynamic-tool" ? part.toolName : textAt(part, "type").slice("tool-".length);
  return { toolCallId: textAt(part, "toolCallId"), toolName };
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

/** What a tool part adds to the assistant's message, and to the tool message after it. */
function toolParts(part: Table): [said: Table[], answered: Table[]] {
  const { providerExecuted, callProviderMetadata: ofCall, resultProviderMetadata: ofResult } = part;
  const about = aboutCall(part);
  const providerOptions = ofCall ?? (part.state === "output-error" ? ofResult : undefined);
  const said: Table[] = [
    { type: "tool-call", ...about, input: part.input ?? part.rawInput, providerExecuted, providerOptions },
  ];
  const answered: Table[] = [];
  const {
    id: approvalId,
    approved,
    reason,
    requestReason,
    isAutomatic,
    signature,
    inputSchemaInput,
  } = asTable(part.approval);
  if (approvalId) {
    const request = {
      approvalId,
      toolCallId: about.toolCallId,
      reason: requestReason,
      isAutomatic,
      signature,
      inputSchemaInput,
    };
    said.push({ type: "tool-approval-request", ...request });
  }
  if (approved != null)
    answered.push({ type: "tool-approval-response", approvalId, approved, reason, providerExecuted });
  const output = outputOf(part);
  const result = { type: "tool-result", ...about, output };
  if (output && providerExecuted && part.state !== "approval-responded")
    said.push({ ...result, providerOptions: ofResult ?? ofCall });
  else if (output) answered.push({ ...result, providerOptions: ofCall });
  return [said.map(withoutUndefined), answered.map(withoutUndefined)];
}

/** `isPast` says that the user has spoken since, so that a call which still waits for approval never ran. */
export function modelMessagesOf(message: Table, isPast: boolean): Table[] {
  const all = tablesAt(message, "parts");
  if (message.role === "model" || all.some((part) => !("type" in part)))
    throw new ShapeError("it is for fromGemini()");
  const role = roleOf(message, "system", "user", "assistant");
  const parts = all.filter((part) => !FOR_THE_PAGE.test(textAt(part, "type")));
  if (role === "user") return [{ role, content: parts.map(contentPart) }];
  if (role === "system") {
    const texts = parts.filter(({ type }) => type === "text");
    const options = Object.assign({}, ...texts.map((part) => part.providerMetadata));
    const content = texts.map((part) => textAt(part, "text")).join("");
    return [{ role, content, ...(Object.keys(options).length > 0 && { providerOptions: options }) }];
  }
  const newStep = (): [{ role: string; content: Table[] }, { role: string; content: Table[] }] => [
    { role, content: [] },
    { role: "tool", content: [] },
  ];
  let step = newStep();
  const messages = [...step];
  for (const part of parts) {
    if (part.type === "step-start" || part.type === "steering-message") {
      if (part.parts) messages.push({ role: "user", content: tablesAt(part, "parts").map(contentPart) });
      step = newStep();
      messages.push(...step);
    } else if (!isTool(part)) step[0].content.push(contentPart(part));
    else if (part.state !== "input-streaming" && !(isPast && part.state === "approval-requested")) {
      const [said, answered] = toolParts(part);
      step[0].content.push(...said);
      step[1].content.push(...answered);
    }
  }
  return messages.filter(({ content }) => content.length > 0);
}
