import type { SourceContent } from "../../load/documents.js";
import { SourceError } from "../../shared/errors.js";
import type { Connection } from "./connection.js";
import { type Move, parseMove } from "./history.js";
import { decodeRelease, isReleaseId, type Release } from "./release.js";

const LAYOUT = "1";

/** A write is made only if nobody has moved the project since it was read. */
const UNLESS_OVERTAKEN = `
if (redis.call("HGET", KEYS[1], "moves") or "0") ~= ARGV[1] then return "overtaken" end`;

const REMOVE = `${UNLESS_OVERTAKEN}
for index = 2, #ARGV do redis.call("HDEL", KEYS[1], "release:" .. ARGV[index]) end`;

/** Pruning is no move, so a rollback must also see that its release is still there. */
const MOVE = `${UNLESS_OVERTAKEN}
if ARGV[3] == "stored" and not redis.call("HGET", KEYS[1], "release:" .. ARGV[2]) then return "overtaken" end
redis.call("HSET", KEYS[1], unpack(ARGV, 4))
return type(redis.pcall("PUBLISH", KEYS[1], ARGV[2])) == "number" and "announced" or "unannounced"`;

/** A project is one hash, so that a cluster keeps it on one node, and eviction cannot take a part of it. */
export function keyOf(project: string): string {
  return `promptconf:{${project}}`;
}

export interface State {
  readonly current: string | undefined;
  /** How many moves there have been. */
  readonly moves: number;
}

export type Outcome = "announced" | "unannounced" | "overtaken";

/** Reads and writes one project's hash. */
export class Store {
  readonly name: string;
  readonly #key: string;

  constructor(
    readonly connection: Connection,
    readonly signal: AbortSignal,
  ) {
    this.name = connection.address.name;
    this.#key = keyOf(connection.address.project);
  }

  #get(fields: string[]): Promise<(string | null)[]> {
    return this.connection.call((client) => client.hmGet(this.#key, fields), this.signal);
  }

  async state(): Promise<State> {
    const [layout, current, moves] = await this.#get(["format", "current", "moves"]);
    if ((layout ?? LAYOUT) !== LAYOUT) {
      const problem = `The project has format ${layout}, but this version reads ${LAYOUT}.`;
      throw new SourceError(this.name, problem, { remedy: "Upgrade promptconf here." });
    }
    if (!/^(?:0|[1-9]\d{0,6})$/.test(moves ?? "0")) {
      throw new SourceError(this.name, 'The project is corrupt: its field "moves" is no count.', {
        remedy: `Set it to the highest N among the fields move:N of ${this.#key}.`,
      });
    }
    return { current: isReleaseId(current) ? current : undefined, moves: Number(moves) };
  }

  noRelease(hint?: string): SourceError {
    return new SourceError(this.name, "This project has no current release.", {
      remedy: hint ?? "Check the project's name and the database. If Redis has lost its data, publish again.",
    });
  }

  async text(id: string): Promise<string | undefined> {
    return (await this.#get([`release:${id}`]))[0] ?? undefined;
  }

  /** A release, checked against its id. */
  async content(id: string): Promise<SourceContent> {
    const text = await this.text(id);
    if (text !== undefined) return decodeRelease({ id, text }, this.name);
    throw new SourceError(this.name, `The release ${id} is not in Redis.`, {
      remedy: "Publish the same files again, or choose another release from `promptconf releases`.",
    });
  }

  /** The ids of the releases that are stored. */
  async ids(): Promise<string[]> {
    const fields = await this.connection.call((client) => client.hKeys(this.#key), this.signal);
    return fields.flatMap((field) => /^release:(.*)/.exec(field)?.[1] ?? []);
  }

  /** Oldest first. */
  async history({ moves }: State): Promise<(Move | undefined)[]> {
    const fields = Array.from({ length: moves }, (_, index) => `move:${index + 1}`);
    return moves === 0 ? [] : (await this.#get(fields)).map(parseMove);
  }

  /** Stores any new release, records the move, points to it and tells the servers, all in one step. */
  async move(from: State, move: Move, release?: Release): Promise<Outcome> {
    const fields = {
      format: LAYOUT,
      current: move.id,
      moves: String(from.moves + 1),
      [`move:${from.moves + 1}`]: JSON.stringify(move),
      ...(release && { [`release:${release.id}`]: release.text }),
    };
    const words = [move.id, release ? "new" : "stored", ...Object.entries(fields).flat()];
    return (await this.#run(MOVE, from, words)) as Outcome;
  }

  /** Deletes releases, and leaves their history. False if the project has moved, and nothing was deleted. */
  async remove(from: State, ids: readonly string[]): Promise<boolean> {
    return (await this.#run(REMOVE, from, ids)) !== "overtaken";
  }

  #run(script: string, from: State, words: readonly string[]): Promise<unknown> {
    const call = { keys: [this.#key], arguments: [String(from.moves), ...words] };
    return this.connection.call((client) => client.eval(script, call), this.signal);
  }

  /** Other projects on this node, to suggest for a mistyped name. It gives up early in a large Redis. */
  async neighbours(): Promise<string[]> {
    const names: string[] = [];
    let cursor = "0";
    for (let pages = 0; pages === 0 || (cursor !== "0" && pages < 20); pages++) {
      const page = await this.connection
        .call((client) => client.scan(cursor, { MATCH: keyOf("*"), COUNT: 1000 }), this.signal)
        .catch(() => ({ cursor: "0", keys: [] }));
      names.push(...page.keys.filter((key) => key !== this.#key).map((key) => key.replace(/^.*\{|\}$/g, "")));
      cursor = String(page.cursor);
    }
    return names;
  }
}
