import { useLayoutEffect } from "preact/hooks";

export function shortcutOf(key: string): string {
  return /Mac|iP/.test(navigator.platform) ? `⌘${key}` : `Ctrl+${key}`;
}

/** Ctrl or ⌘ with a key, wherever the focus is, and before the editor or the browser gets it. */
export function useShortcut(key: string, action: () => unknown): void {
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key.toLowerCase() !== key || !(event.ctrlKey || event.metaKey) || event.altKey) return;
      event.preventDefault();
      event.stopPropagation();
      if (!event.repeat && !document.querySelector("dialog[open]")) action();
    };
    addEventListener("keydown", onKey, true);
    return () => removeEventListener("keydown", onKey, true);
  });
}
