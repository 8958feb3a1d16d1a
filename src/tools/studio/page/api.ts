import { useEffect, useRef, useState } from "preact/hooks";
import type { Routes } from "../protocol.js";
import { ValueStore } from "./store.js";
import { token } from "./token.js";

const LONGEST_PAUSE_MS = 300;

export interface Answer<T> {
  /** The latest one. It stays while the next is on its way, and when that fails. */
  readonly data?: T;
  /** The question that was answered last. */
  readonly question?: string;
  readonly error?: string;
}

export async function send(route: string, request?: object, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(`/api/${route}`, {
    signal,
    headers: {
      "Content-Type": "application/json",
      ...(token.value && { Authorization: `Bearer ${token.value}` }),
    },
    ...(request && { method: "POST", body: JSON.stringify(request) }),
  }).catch(() => {
    throw new Error("The studio does not answer. Start it again, and this page will follow.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function ask<Route extends keyof Routes>(
  route: Route,
  request: Routes[Route][0],
  signal?: AbortSignal,
): Promise<Routes[Route][1]> {
  return (await send(route, request, signal)).json();
}

/** A value, once it has stayed the same for a moment. */
export function useDebounced<T>(value: T, milliseconds: number): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

/** Calls `load` whenever the question changes. An answer to an earlier question is dropped. */
export function useAnswer<T>(
  question: string | undefined,
  load: (signal: AbortSignal) => Promise<T>,
): Answer<T> {
  const [answer, setAnswer] = useState<Answer<T>>({});
  // It waits as long as the last answer took, so that typing cannot pile up renders of a slow prompt.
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
      setAnswer(({ data }) => ({ question, data, ...outcome }));
    }, pause.current);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [question]);
  return answer;
}

/** Its version names the state of the files, and changes when one is saved. */
export const connection = new ValueStore<{ version?: string; isLost?: boolean }>({});
let events: EventSource | undefined;

/** A browser allows a server only six connections, so a hidden tab gives its own up. */
export function connect(): void {
  events?.close();
  if (document.hidden) return;
  events = new EventSource("/api/versions");
  events.onmessage = ({ data }) => connection.set({ version: data });
  events.onerror = () => connection.set({ ...connection.value, isLost: true });
}
