import type { Table } from "../../../shared/values.js";

/** What only a shell can run: several commands, a redirection, or a variable set for one. */
const NEEDS_SHELL = /[&|;<>()`#\n]|^\s*\w+=/;
/** After these, a script would go on though the build of the prompts had failed. */
const GOES_ON = /[;\n]|\|\||(?<!&)&(?!&)/;

/** The scripts to set, so that `dev` keeps the bundle fresh and `build` writes it first. The user's commands all stay. */
export function wiredScripts(scripts: Table, watch: string, build: string): Record<string, string> {
  const changes: Record<string, string> = {};
  const commandOf = (name: string): string => (typeof scripts[name] === "string" ? scripts[name].trim() : "");
  const keptApart = (name: string, when: RegExp): string => {
    if (!when.test(commandOf(name))) return commandOf(name);
    // No glob of the user's, such as `npm-run-all app:*` or `*:dev`, starts or ends like this.
    let free = `_${name}_`;
    while (free in scripts) free = `_${free}_`;
    changes[free] = commandOf(name);
    return `npm run ${free} --`;
  };

  // NestJS has the second name.
  const dev = ["dev", "start:dev"].find(commandOf) ?? "dev";
  const start = commandOf("start");
  const restarting = /^node [^-]/.test(start) && !NEEDS_SHELL.test(start) && !commandOf("build");
  const server = keptApart(dev, NEEDS_SHELL) || (restarting ? start.replace("node", "node --watch") : "");
  changes[dev] = server ? `${watch} -- ${server}` : watch;
  changes.build = [build, keptApart("build", GOES_ON)].filter(Boolean).join(" && ");
  return changes;
}
