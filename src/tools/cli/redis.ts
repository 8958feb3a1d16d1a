import { type Command, Option } from "commander";
import { messageOf, SourceError } from "../../shared/errors.js";
import { didYouMean } from "../../shared/suggest.js";
import { type Address, addressOf, parseUrl } from "../../stores/redis/address.js";
import { Connection } from "../../stores/redis/connection.js";
import { type State, Store } from "../../stores/redis/store.js";
import type { Moved } from "../publish/moves.js";
import { printJson, printLines, printNotice } from "./output.js";
import { UsageError } from "./usage-error.js";

const TIMEOUT_SECONDS = 30;

export interface RedisFlags {
  readonly redis: string;
  readonly project: string;
  readonly json?: true;
}

function printUsageError(text: string): void {
  // Commander repeats an argument that it does not know, which may be a URL with its password.
  printNotice(text.trimEnd().replace(/\/\/.*@/g, "//***@"));
  if (/unknown option '--(?:config|files|env)\b/.test(text))
    printNotice("Leave it out: this command reads no prompts, and a release covers every environment.");
  if (text.includes("required option '--redis")) printNotice("Give it, or set REDIS_URL_FOR_PROMPTS.");
}

/** Adds the flags that say which project a command works on. */
export function withRedisFlags(command: Command): Command {
  const redis = new Option("--redis <url>", "redis://[user:password@]host[:port][/database], or rediss://");
  return command
    .addOption(redis.env("REDIS_URL_FOR_PROMPTS").makeOptionMandatory())
    .requiredOption("--project <name>", "the project, as the servers' redisSource names it")
    .option("--json", "print JSON")
    .configureOutput({ outputError: printUsageError });
}

export function addressIn({ redis, project }: RedisFlags): Address {
  try {
    return addressOf(parseUrl(redis), project);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export async function withStore<T>(address: Address, work: (store: Store) => Promise<T>): Promise<T> {
  const connection = new Connection(address);
  const deadline = new AbortController();
  const late = new SourceError(address.name, `It did not answer within ${TIMEOUT_SECONDS} seconds.`, {
    remedy: "Check that it is up and can be reached.",
  });
  const timer = setTimeout(() => deadline.abort(late), TIMEOUT_SECONDS * 1000);
  try {
    return await work(new Store(connection, deadline.signal));
  } finally {
    clearTimeout(timer);
    connection.close();
  }
}

/** A question that names the projects spelt like this one, if there are any. */
export async function similarProjects(store: Store): Promise<string | undefined> {
  return didYouMean(store.connection.address.project, await store.neighbours(), "") || undefined;
}

/** The state of a project that must exist. */
export async function existingState(store: Store): Promise<State> {
  const state = await store.state();
  if (state.moves === 0) throw store.noRelease(await similarProjects(store));
  return state;
}

/** The id alone goes to standard output, for scripts. */
export function reportMove({ id, previous, outcome }: Moved, flags: RedisFlags, done: string): void {
  if (flags.json) printJson({ id, previous: previous ?? null, changed: outcome !== "unchanged" });
  else printLines([id]);
  const replaced = previous === undefined || previous === id ? "" : `, in place of ${previous}`;
  console.error(
    outcome === "unchanged" ? `${id} is the current release already.` : `${done} ${id}${replaced}.`,
  );
  if (outcome === "unannounced")
    console.error("warning: This Redis user may not PUBLISH, so each server takes it at its next poll.");
}
