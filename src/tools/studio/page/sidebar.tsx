import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { counted } from "../../../shared/counted.js";
import { useStudio } from "./context.js";
import { ErrorFlag } from "./controls.js";
import { openPrompt, treeOpen } from "./place.js";
import { matching, type Row, rowsOf } from "./tree-rows.js";

const TAKES_TYPING = "input:not([type=checkbox]), textarea, select, [contenteditable]";

function choose(name: string): void {
  openPrompt(name);
  // In a narrow window, the tree closes, and would take the focus with it.
  requestAnimationFrame(
    () => document.activeElement?.checkVisibility() || document.querySelector("main")?.focus(),
  );
}

export function Sidebar({ selected }: { selected: string | undefined }): VNode {
  const { catalog, problems } = useStudio();
  const { prompts } = catalog;
  const broken = useMemo(() => new Set(problems?.flatMap((problem) => problem.prompts)), [problems]);
  const [query, setQuery] = useState("");
  const [closed, setClosed] = useState<ReadonlySet<string>>(new Set());
  const [focused, setFocused] = useState<string>();
  const search = useRef<HTMLInputElement>(null);
  const tree = useRef<HTMLDivElement>(null);
  const found = useMemo(() => matching(prompts, query), [prompts, query]);
  const rows = useMemo(() => rowsOf(found, closed), [found, closed]);
  const tabStop = rows.find(({ id }) => id === focused) ?? rows.find(({ id }) => id === selected) ?? rows[0];

  const elementOf = (row: Row | undefined): HTMLElement | undefined =>
    row && (tree.current?.children[rows.indexOf(row)] as HTMLElement | undefined);
  const find = (text: string): void => {
    setQuery(text);
    setClosed(new Set());
  };
  const activate = ({ id, prompt }: Row): void => {
    if (prompt) choose(id);
    else setClosed(new Set(closed.has(id) ? [...closed].filter((other) => other !== id) : [...closed, id]));
  };

  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyping = event.target instanceof HTMLElement && event.target.matches(TAKES_TYPING);
      if (event.key !== "/" || event.ctrlKey || event.metaKey || isTyping) return;
      event.preventDefault();
      treeOpen.set(true);
      const focus = (): void => search.current?.select();
      // In a narrow window, the box is only there once the tree has opened.
      if (search.current?.checkVisibility()) focus();
      else requestAnimationFrame(focus);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  useEffect(() => {
    elementOf(rows.find(({ id }) => id === selected))?.scrollIntoView({ block: "nearest" });
  }, [selected]);

  const onSearchKey = (event: KeyboardEvent): void => {
    const first = rows.find(({ prompt }) => prompt);
    if (event.isComposing) return;
    if (event.key === "ArrowDown") elementOf(first)?.focus();
    else if (event.key === "Enter" && first) activate(first);
    else if (event.key === "Escape") find("");
    else return;
    event.preventDefault();
  };
  const onRowKey = (event: KeyboardEvent, row: Row, index: number): void => {
    const focus = (other: Row | undefined): void => elementOf(other)?.focus();
    const isOpen = !row.prompt && !closed.has(row.id);
    const actions: Record<string, () => unknown> = {
      ArrowDown: () => focus(rows[index + 1]),
      ArrowUp: () => (index === 0 ? search.current?.focus() : focus(rows[index - 1])),
      ArrowRight: () => (isOpen ? focus(rows[index + 1]) : row.prompt || activate(row)),
      ArrowLeft: () => (isOpen ? activate(row) : focus(rows.find(({ id }) => id === row.parent))),
      Home: () => focus(rows[0]),
      End: () => focus(rows.at(-1)),
      Enter: () => activate(row),
      " ": () => activate(row),
    };
    const action = event.altKey || event.metaKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  };

  const isBroken = ({ id, prompt }: Row): boolean =>
    prompt ? broken.has(id) : closed.has(id) && [...broken].some((name) => name.startsWith(id));
  return (
    <nav class="sidebar" aria-label="Prompts">
      <div class="search">
        <input
          ref={search}
          type="search"
          aria-label="Search prompts"
          aria-keyshortcuts="/"
          placeholder="Search prompts"
          spellcheck={false}
          value={query}
          onInput={(event) => find(event.currentTarget.value)}
          onKeyDown={onSearchKey}
        />
        {query === "" && <kbd>/</kbd>}
      </div>
      <div ref={tree} class="tree" role="tree" aria-label="Prompts">
        {rows.map((row, index) => (
          <div
            key={row.id}
            role="treeitem"
            class={row.prompt?.isBlock ? "block" : undefined}
            style={{ "--level": row.level }}
            title={row.prompt && [row.id, row.prompt.description].filter(Boolean).join("\n")}
            tabIndex={row === tabStop ? 0 : -1}
            aria-level={row.level}
            aria-posinset={row.position}
            aria-setsize={row.siblings}
            aria-expanded={row.prompt ? undefined : !closed.has(row.id)}
            aria-selected={row.prompt ? row.id === selected : undefined}
            onFocus={() => setFocused(row.id)}
            onClick={() => activate(row)}
            onKeyDown={(event) => onRowKey(event, row, index)}
          >
            <span>{row.label}</span>
            {isBroken(row) && <ErrorFlag />}
          </div>
        ))}
      </div>
      <p class="count quiet" role="status">
        {`${query === "" ? "" : `${found.length} of `}${counted(prompts.length, "prompt")}`}
      </p>
    </nav>
  );
}
