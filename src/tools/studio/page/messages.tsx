import type { ComponentChildren, VNode } from "preact";
import type { ContentPart, MediaPart, Message, ToolCall } from "../../../shared/messages.js";
import type { Passage } from "./comparison.js";
import { asText, LongBlock, LongList, shortened } from "./text.js";

const LONGEST_URL = 200;

function partsOf({ content }: Message): readonly ContentPart[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : content;
}

function speakerOf({ role, name, toolCallId }: Message): string {
  return [role, name, toolCallId].filter(Boolean).join(" · ");
}

/** Media is only ever named. Loading it would tell its server what is being written here. */
function mediaText({ url, mimeType = "media" }: MediaPart, longest = Number.POSITIVE_INFINITY): string {
  return `${mimeType}: ${shortened(url, longest)}`;
}

function callText({ name, arguments: given }: ToolCall): string {
  return `tool call: ${name}(${asText(given)})`;
}

/** A message as text alone, to be compared. */
export function passageOf(message: Message): Passage {
  const parts = partsOf(message).flatMap((part) => [
    part.type === "text" ? part.text : `[${mediaText(part)}]`,
    ...(part.cache ? ["[cache boundary]"] : []),
  ]);
  const calls = message.toolCalls?.map((call) => `[${callText(call)}]`) ?? [];
  const label = speakerOf(message);
  return { kind: label, label, role: message.role, text: [...parts, ...calls].join("\n") };
}

function shownPart(part: ContentPart): ComponentChildren {
  return [
    part.type === "text" ? (
      <LongBlock class="text" text={part.text} />
    ) : (
      <p class="attachment">{mediaText(part, LONGEST_URL)}</p>
    ),
    part.cache && <p class="boundary">cache boundary</p>,
  ];
}

function cardOf(message: Message): VNode {
  return (
    <section class="card message" data-role={message.role}>
      <h2>{speakerOf(message)}</h2>
      {partsOf(message).map(shownPart)}
      {message.toolCalls?.map((call) => (
        <LongBlock class="attachment" text={callText(call)} />
      ))}
    </section>
  );
}

export function Messages({ messages }: { messages: readonly Message[] }): VNode {
  if (messages.every(({ content, toolCalls }) => content === "" && !toolCalls))
    return <p class="note">This renders to no text.</p>;
  return <LongList items={messages} first={100} noun="message" each={cardOf} />;
}
