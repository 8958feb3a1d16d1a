import { accessSync, constants, rmSync } from "node:fs";
import { dirname } from "node:path";
import type { Disk } from "../../load/files/disk.js";
import { REPLIES_SIGNATURE } from "../../load/files/test-files.js";
import { writeAtomically } from "../../load/files/write.js";
import { LoadError } from "../../shared/errors.js";
import lazy from "../../shared/lazy.cjs";
import { BoundedMap, remember } from "../../shared/memo.js";
import { isString, isText, listOf } from "../../shared/options.js";
import { compareText, isTable, withoutUndefined } from "../../shared/values.js";
import { parseYaml } from "./cases.js";

const FORMAT = 1;
const HEADER = `${REPLIES_SIGNATURE}${FORMAT}\n# Written by promptconf test --record. Delete a reply to have it recorded again.\n`;

export interface ToolCallMade {
  readonly name: string;
  /** An object, or the model's text where that is no JSON. */
  readonly arguments: unknown;
}

/** What a model answered. */
export interface Reply {
  readonly text: string;
  readonly tool_calls?: readonly ToolCallMade[] | undefined;
  /** The provider's reason, if the model did not end the reply itself: a token limit or a filter. */
  readonly stopped?: string | undefined;
  /** As the provider counted them, if it did. */
  readonly input_tokens?: number | undefined;
  readonly output_tokens?: number | undefined;
  readonly ms?: number | undefined;
  /** The provider or the module that answered. */
  readonly by?: string | undefined;
}

/** Tells a request from all others that a case file makes. Each sample is one of its own. */
export function requestId(casesPath: string, request: string, sample = 1): string {
  return `${casesPath} ${request} ${sample}`;
}

/** Whose reply it is. A file has one reply for each. */
export interface Slot {
  readonly case: string;
  readonly env: string;
  readonly variant?: string | undefined;
  /** Counted from 1, and absent for the first. */
  readonly sample?: number | undefined;
  readonly judge?: string | undefined;
}

export interface Recorded extends Slot, Reply {
  /** The hash of the request. */
  readonly request: string;
  readonly model?: string | undefined;
  /** The day that the template printed, if it reads `today`. */
  readonly today?: string | undefined;
}

/** In the order of the file. */
const FIELDS =
  "case env variant sample judge request model by today ms input_tokens output_tokens stopped text tool_calls";

function idOf(slot: Slot): string {
  const sample = String(slot.sample ?? 1).padStart(6, "0");
  return [slot.case, slot.env, slot.variant ?? "", sample, slot.judge ?? ""].join("\0");
}

function isRecorded(entry: unknown): entry is Recorded {
  if (!isTable(entry)) return false;
  const { tool_calls: calls = [] } = entry;
  const isCall = (call: unknown): boolean => isTable(call) && isString(call.name);
  return (
    [entry.case, entry.env, entry.request].every(isText) && isString(entry.text) && listOf(isCall)(calls)
  );
}

function parse(text: string, source: string, disk: Disk): Recorded[] {
  const format =
    text.startsWith(REPLIES_SIGNATURE) && Number.parseInt(text.slice(REPLIES_SIGNATURE.length), 10);
  if (format !== FORMAT) {
    const problem = format ? `These replies have format ${format}` : "This file does not state its format";
    throw new LoadError(`${problem}, but this release reads replies of format ${FORMAT}.`, {
      at: { file: source, line: 1 },
      remedy: "Upgrade promptconf, or move the file away and run promptconf test --record.",
    });
  }
  const { data, locate } = parseYaml(text, source, disk.context);
  const entries: unknown[] = isTable(data) && Object.keys(data).length === 0 ? [] : [data].flat();
  const damaged = entries.findIndex((entry) => !isRecorded(entry));
  if (damaged === -1) return entries as Recorded[];
  throw new LoadError("This recorded reply is damaged.", {
    at: locate([`${damaged}`]),
    remedy: "Restore it from git, or delete it and run promptconf test --record.",
  });
}

/** A run reads its file for each case, and writes it after each call. */
const parsed = new BoundedMap<string, { text: string; entries: readonly Recorded[] }>(64);
const dumped = new WeakMap<Recorded, string>();

function dump(entry: Recorded): string {
  const fields = FIELDS.split(" ").map((field) => [field, entry[field as keyof Recorded]]);
  const ordered = withoutUndefined(Object.fromEntries(fields));
  return lazy.yaml().dump([ordered], { lineWidth: -1, noRefs: true });
}

/** The replies of one case file. Each call works on the file as it is then, so two writers keep each other's. */
export class Replies {
  constructor(
    readonly disk: Disk,
    readonly path: string,
  ) {}

  all(): readonly Recorded[] {
    const { disk, path } = this;
    const text = disk.isFile(path) ? disk.readText(path) : HEADER;
    const known = parsed.get(path);
    if (known?.text === text) return known.entries;
    const entries = parse(text, disk.show(path), disk);
    parsed.set(path, { text, entries });
    return entries;
  }

  /** The reply in a slot, whatever request it answered. */
  in(slot: Slot): Recorded | undefined {
    const id = idOf(slot);
    return this.all().find((entry) => entry.case === slot.case && idOf(entry) === id);
  }

  /** The reply to a request: the slot's own, or else one that another case or environment got for the same. */
  find(slot: Slot, request: string): Recorded | undefined {
    const same = this.all().filter((entry) => entry.request === request && entry.sample === slot.sample);
    return same.find((entry) => idOf(entry) === idOf(slot)) ?? same[0];
  }

  /** Throws if a reply would be paid for and then lost. */
  checkWritable(): void {
    try {
      accessSync(dirname(this.path), constants.W_OK);
    } catch (cause) {
      const remedy = "Record where this process may write to the folder.";
      throw new LoadError("No reply can be stored here.", {
        at: { file: this.disk.show(this.path) },
        remedy,
        cause,
      });
    }
  }

  /** Writes a reply to disk at once, in place of the one in its slot. */
  store(entry: Recorded): void {
    const id = idOf(entry);
    this.#write([...this.all().filter((other) => idOf(other) !== id), entry]);
  }

  /** Removes the replies that are not wanted any more. */
  prune(isWanted: (entry: Recorded) => boolean): void {
    const all = this.all();
    const kept = all.filter(isWanted);
    if (kept.length < all.length) this.#write(kept);
  }

  #write(entries: Recorded[]): void {
    entries.sort((a, b) => compareText(idOf(a), idOf(b)));
    // No blank line parts the replies, since it would join a text that ends in one.
    const text =
      HEADER +
      entries.map((entry) => remember(dumped, entry, dump).replace(/^\.\.\.\n$(?!\n)/m, "")).join("");
    if (entries.length === 0) rmSync(this.path, { force: true });
    else writeAtomically(this.path, text);
    parsed.set(this.path, { text, entries });
  }
}
