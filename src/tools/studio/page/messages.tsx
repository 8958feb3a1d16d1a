import { Fragment, type VNode } from "preact";
import type { ContentPart, MediaPart, Message, ToolCall } from "../../../shared/messages.js";
import type { Passage } from "./comparison.js";
import { Long, LongText } from "./long.js";
import { plainly } from "./words.js";

const LONGEST_URL = 200;

function partsOf({ content }: Message): readonly ContentPart[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : content;
}

function speakerOf({ role, name, toolCallId }: Message): string {
  return [role, name, toolCallId].filter(Boolean).join(" · ");
}

/** Media is only ever named. Loading it would tell its server what is being written here. */
function mediaText({ url, mimeType = "media" }: MediaPart, longest = Number.POSITIVE_INFINITY): string {
  return `${mimeType}: ${url.length > longest ? `${url.slice(0, longest)}…` : url}`;
}

function callText({ name, arguments: given }: ToolCall): string {
  return `tool call: ${name}(${plainly(given)})`;
}

/** Messages as text alone, to be compared. */
export function passagesOf(messages: readonly Message[]): Passage[] {
  return messages.map((message) => {
    const parts = partsOf(message).flatMap((part) => [
      part.type === "text" ? part.text : `[${mediaText(part)}]`,
      ...(part.cache ? ["[cache boundary]"] : []),
    ]);
    const calls = message.toolCalls?.map((call) => `[${callText(call)}]`) ?? [];
    const label = speakerOf(message);
    return { kind: label, label, role: message.role, text: [...parts, ...calls].join("\n") };
  });
}

function MessageCard({ message }: { message: Message }): VNode {
  return (
    <section class="card message" data-role={message.role}>
      <h2>{speakerOf(message)}</h2>
      {partsOf(message).map((part, index) => (
        <Fragment key={index}>
          {part.type === "text" ? (
            <div class="text">
              <LongText text={part.text} />
            </div>
          ) : (
            <p class="attachment">{mediaText(part, LONGEST_URL)}</p>
          )}
          {part.cache && <p class="boundary">cache boundary</p>}
        </Fragment>
      ))}
      {message.toolCalls?.map((call, index) => (
        <p key={index} class="attachment">
          <LongText text={callText(call)} />
        </p>
      ))}
    </section>
  );
}

export function Messages({ messages }: { messages: readonly Message[] }): VNode {
  if (messages.every(({ content, toolCalls }) => content === "" && !toolCalls))
    return <p class="note">This renders to no text.</p>;
  return (
    <Long count={messages.length} step={100} noun="message">
      {(shown) =>
        messages.slice(0, shown).map((message, index) => <MessageCard key={index} message={message} />)
      }
    </Long>
  );
}
