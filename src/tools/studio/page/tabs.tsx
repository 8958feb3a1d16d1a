import type { VNode } from "preact";
import { Button, Dot } from "./controls.js";
import { go, type Place } from "./place.js";

const LABELS = {
  preview: "Preview",
  reply: "Reply",
  cases: "Cases",
  config: "Config",
  request: "Request",
  template: "Template",
};
export type Tab = keyof typeof LABELS;
const TABS = Object.keys(LABELS) as Tab[];

export function tabOf(place: Place): Tab {
  return TABS.find((tab) => tab === place.tab) ?? "preview";
}

export function openTab(tab: Tab): void {
  go({ tab: tab === "preview" ? undefined : tab });
}

/** `differing` are those whose two sides differ. */
export function Tabs({ open, differing }: { open: Tab; differing: readonly Tab[] }): VNode {
  const onKeyDown = (event: KeyboardEvent): void => {
    const index = TABS.indexOf(open);
    const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
    if (wanted === undefined || event.altKey || event.metaKey) return;
    const next = TABS.at(wanted % TABS.length) as Tab;
    event.preventDefault();
    openTab(next);
    document.getElementById(`tab-${next}`)?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="View" onKeyDown={onKeyDown}>
      {TABS.map((tab) => (
        <Button
          role="tab"
          id={`tab-${tab}`}
          aria-controls="panel"
          aria-selected={tab === open}
          tabIndex={tab === open ? 0 : -1}
          onClick={() => openTab(tab)}
        >
          {LABELS[tab]}
          {differing.includes(tab) && <Dot label="differs" />}
        </Button>
      ))}
    </div>
  );
}
