import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { basename } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { enterReadOnlyMode } from "../../load/read-only.js";
import { messageOf } from "../../shared/errors.js";
import { type ModelFlags, modelOf, withModelFlags } from "../test/model-flags.js";
import { treeOf } from "./application.js";
import { type ManagerFlags, splitConfig, withManagerFlags } from "./manager.js";
import { printLines, printNotice } from "./output.js";
import { UsageError } from "./usage-error.js";

const DEFAULT_PORT = 4747;
const ANY_PORT = 0;

interface Flags extends ManagerFlags, ModelFlags {
  readonly port?: number;
  readonly readOnly?: true;
}

function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 0 to 65535.");
}

/** Listens on the loopback address, and gives the port. Unless one is asked for, any will do if the default is taken. */
async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? DEFAULT_PORT, "127.0.0.1"), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined) return listen(server, ANY_PORT);
    const { code } = error as NodeJS.ErrnoException;
    const why = code === "EADDRINUSE" ? "is in use" : `cannot be opened (${code})`;
    throw new UsageError(`Port ${port} ${why}. Choose another, or pass --port 0 for any free one.`);
  }
}

async function runStudio(flags: Flags): Promise<void> {
  const [{ studioServer }, { Workspace }, { randomBytes }] = await Promise.all([
    import("../studio/server.js"),
    import("../studio/workspace.js"),
    import("node:crypto"),
  ]);
  // Before the model's module runs, since it may import the application's.
  enterReadOnlyMode(() => undefined);
  const call = flags.readOnly ? undefined : await modelOf(flags);
  const workspace = new Workspace({
    open: () => treeOf(flags),
    module: flags.config && splitConfig(flags.config).file,
    isReadOnly: flags.readOnly === true,
    model: call && { call, name: flags.provider ?? basename(flags.complete ?? "") },
  });
  await workspace.start();
  const token = flags.readOnly ? undefined : randomBytes(24).toString("base64url");
  const server = studioServer(workspace, token);
  const address = `http://127.0.0.1:${await listen(server, flags.port)}/`;
  const stopped = Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
  if (workspace.failure) printNotice(`error: ${workspace.masker()(messageOf(workspace.failure))}`);
  // A fragment is sent to no server, and so is in no log.
  if (token) printNotice(`To edit and run, open this link:\n\n  ${address}#token=${token}\n`);
  printNotice("To look only, open the address below. Press Ctrl+C to stop the studio.");
  printLines([address]);
  await stopped;
  server.close().closeAllConnections();
  await workspace.close();
}

export function addStudio(program: Command): void {
  withModelFlags(withManagerFlags(program.command("studio")))
    .description("edit, preview, compare and run prompts in the browser")
    .option(
      "--port <number>",
      `the port on 127.0.0.1 (default: ${DEFAULT_PORT}, or any if that is in use)`,
      portOf,
    )
    .option("--read-only", "write no file and call no model")
    .addHelpText("after", "\nExample:\n  promptconf studio --env production --provider openai")
    .action(runStudio);
}
