import { Worker } from "node:worker_threads";
import { isTerminal } from "./colour.js";

/** A run that is over sooner shows nothing. */
const QUIET_MS = 500;
const FRAME_MS = 100;
const ERASE_LINE = "\r\x1b[K";

// The places in the shared memory.
const [LOCK, IS_RUNNING, IS_SHOWN, DONE, TOTAL, HAS_BAR, NEVER_SET] = [0, 1, 2, 3, 4, 5, 6];

/** Loading and checking are synchronous, so no timer would fire: another thread draws the line. */
const PAINTER = `
  const { state, label, columns } = process.getBuiltinModule("node:worker_threads").workerData;
  const { writeSync } = process.getBuiltinModule("node:fs");
  Atomics.wait(state, ${NEVER_SET}, 0, ${QUIET_MS});
  for (let frame = 0; ; frame++) {
    if (Atomics.compareExchange(state, ${LOCK}, 0, 1) === 0) {
      try {
        if (state[${IS_RUNNING}]) {
          const share = state[${TOTAL}] ? Math.floor((100 * state[${DONE}]) / state[${TOTAL}]) + "%, " : "";
          const filled = "#".repeat(Math.min(20, (20 * state[${DONE}]) / state[${TOTAL}] || 0)).padEnd(20, ".");
          const bar = state[${HAS_BAR}] ? "[" + filled + "] " + state[${DONE}] + "/" + state[${TOTAL}] + ", " : "";
          const line = "-\\\\|/"[frame % 4] + " " + label + ": " + (bar || share) + Math.floor(process.uptime()) + " s";
          writeSync(2, ${JSON.stringify(ERASE_LINE)} + line.slice(0, columns - 1));
          state[${IS_SHOWN}] = 1;
        }
      } finally {
        Atomics.store(state, ${LOCK}, 0);
        Atomics.notify(state, ${LOCK});
      }
    }
    Atomics.wait(state, ${NEVER_SET}, 0, ${FRAME_MS});
  }`;

const state = new Int32Array(new SharedArrayBuffer(7 * Int32Array.BYTES_PER_ELEMENT));
const writeError = process.stderr.write.bind(process.stderr);

/** Takes the line away, until more progress is reported. */
export function stopProgress(): void {
  if (!state[IS_RUNNING]) return;
  while (Atomics.compareExchange(state, LOCK, 0, 1) !== 0) Atomics.wait(state, LOCK, 1, FRAME_MS);
  if (state[IS_SHOWN]) writeError(ERASE_LINE);
  state[IS_RUNNING] = state[IS_SHOWN] = 0;
  Atomics.store(state, LOCK, 0);
}

/** Says how much of the work is done. */
export function reportProgress(done: number, total: number, hasBar = false): void {
  [state[DONE], state[TOTAL], state[HAS_BAR], state[IS_RUNNING]] = [done, total, Number(hasBar), 1];
}

/** Does something with the terminal in the middle of the work, which then goes on. */
export function besideProgress(action: () => void): void {
  const wasRunning = state[IS_RUNNING] as number;
  stopProgress();
  action();
  state[IS_RUNNING] = wasRunning;
}

/** If standard error is a terminal, shows there that a command is at work, until it first writes something. */
export function startProgress(label: string): void {
  if (!isTerminal(process.stderr)) return;
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
    stream.write = (...args: unknown[]): boolean => {
      stopProgress();
      return write(...args);
    };
  }
  state[IS_RUNNING] = 1;
  try {
    const workerData = { state, label, columns: process.stderr.columns || 80 };
    new Worker(PAINTER, { eval: true, execArgv: [], workerData }).on("error", () => undefined).unref();
  } catch {
    // Where threads are not allowed, the command works without progress.
  }
}
