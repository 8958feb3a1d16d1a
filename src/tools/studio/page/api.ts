import { useEffect, useRef, useState } from "preact/hooks";
import { currentToken } from "./token.js";

const LONGEST_PAUSE_MS = 300;

export interface Reply<T> {
  /** The latest answer. It stays while the next is on its way, and when that fails. */
  readonly data?: T;
  /** The question that was answered last. */
  readonly question?: string;
  readonly error?: string;
}

export async function send(path: string, signal?: AbortSignal, request?: object): Promise<Response> {
  const token = currentToken();
  const response = await fetch(`/api/${path}`, {
    signal,
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    ...(request && { method: "POST", body: JSON.stringify(request) }),
  }).catch(() => {
    throw new Error("The studio does not answer. Start it again, and this page will follow.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function ask<T>(path: string, signal?: AbortSignal, request?: object): Promise<T> {
  return (await send(path, signal, request)).json();
}

/** A value, once it has stayed the same for a moment. */
export function useSettled<T>(value: T, milliseconds: number): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

/** Calls `load` whenever the question changes. A reply to an earlier question is dropped. */
export function useReply<T>(
  question: string | undefined,
  load: (signal: AbortSignal) => Promise<T>,
): Reply<T> {
  const [reply, setReply] = useState<Reply<T>>({});
  // It waits as long as the last reply took, so that typing cannot pile up renders of a slow prompt.
  const pause = useRef(0);
  useEffect(() => {
    if (question === undefined) return;
    const controller = new AbortController();
    const timer = setTimeout(async () => {
      const start = performance.now();
      const outcome = await load(controller.signal).then(
        (data) => ({ data }),
        (error: Error) => ({ error: error.message }),
      );
      if (controller.signal.aborted) return;
      pause.current = Math.min(performance.now() - start, LONGEST_PAUSE_MS);
      setReply(({ data }) => ({ question, data, ...outcome }));
    }, pause.current);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [question]);
  return reply;
}

/** Names the state of the files, and changes when one is saved. */
export function useVersion(): { readonly version?: string; readonly isLost: boolean } {
  const [state, setState] = useState<ReturnType<typeof useVersion>>({ isLost: false });
  useEffect(() => {
    let events: EventSource | undefined;
    // A browser allows a server only six connections, so a hidden tab gives its own up.
    const follow = (): void => {
      events?.close();
      if (document.hidden) return;
      events = new EventSource("/api/versions");
      events.onmessage = ({ data }) => setState({ version: data, isLost: false });
      events.onerror = () => setState(({ version }) => ({ version, isLost: true }));
    };
    follow();
    document.addEventListener("visibilitychange", follow);
    return () => {
      events?.close();
      document.removeEventListener("visibilitychange", follow);
    };
  }, []);
  return state;
}
