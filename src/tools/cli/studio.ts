import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { type Command, InvalidArgumentError } from "commander";
import { messageOf } from "../../shared/errors.js";
import { treeOf } from "./application.js";
import { type ManagerFlags, splitConfig, withManagerFlags } from "./manager.js";
import { printLines, printNotice } from "./output.js";
import { UsageError } from "./usage-error.js";

const DEFAULT_PORT = 4747;
const ANY_PORT = 0;

interface Flags extends ManagerFlags {
  readonly port?: number;
}

function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 0 to 65535.");
}

async function runStudio(flags: Flags): Promise<void> {
  const [{ serve }, { Workspace }] = await Promise.all([
    import("../studio/server.js"),
    import("../studio/workspace.js"),
  ]);
  const workspace = new Workspace({
    open: () => treeOf(flags),
    module: flags.config && splitConfig(flags.config).file,
  });
  await workspace.start();
  const server = await serve(
    workspace,
    flags.port === undefined ? [DEFAULT_PORT, ANY_PORT] : [flags.port],
  ).catch((error: NodeJS.ErrnoException) => {
    if (error.syscall !== "listen") throw error;
    const why = error.code === "EADDRINUSE" ? "is in use" : `cannot be opened (${error.code})`;
    throw new UsageError(`Port ${flags.port} ${why}. Choose another, or pass --port 0 for any free one.`);
  });
  const stopped = Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
  if (workspace.failure) printNotice(`error: ${workspace.masker()(messageOf(workspace.failure))}`);
  printNotice("The studio is open at the address below. Press Ctrl+C to stop it.");
  printLines([`http://127.0.0.1:${(server.address() as AddressInfo).port}/`]);
  await stopped;
  server.close().closeAllConnections();
  await workspace.close();
}

export function addStudio(program: Command): void {
  withManagerFlags(program.command("studio"))
    .description("preview and compare prompts in the browser, live as their files are saved")
    .option(
      "--port <number>",
      `the port on 127.0.0.1 (default: ${DEFAULT_PORT}, or any if that is in use)`,
      portOf,
    )
    .addHelpText("after", "\nExample:\n  promptconf studio --env production --port 4000")
    .action(runStudio);
}
