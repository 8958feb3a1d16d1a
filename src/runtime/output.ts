import { leavesOf, type Table } from "../shared/values.js";
import type { Environment } from "./environment.js";
import type { Prompt } from "./prompt.js";
import type { Output, RenderOptions } from "./template/contract.js";

/** A class, since a closure for each render would cost more. */
class Options implements RenderOptions {
  readonly filters: RenderOptions["filters"];
  readonly limits: RenderOptions["limits"];
  readonly tokenizer: RenderOptions["tokenizer"];

  constructor(
    readonly environment: Environment,
    readonly secretsRead: string[],
  ) {
    this.filters = environment.engine.filters;
    this.limits = environment.snapshot.limits;
    this.tokenizer = environment.snapshot.tokenizer;
  }

  readSecret(name: string): unknown {
    const { environment } = this;
    const value = environment.engine.readSecret(name, environment.sections);
    if (value !== undefined) this.secretsRead.push(...leavesOf(environment.noteSecret(value)).map(String));
    return value;
  }
}

export function templateOutput(
  { environment, template }: Prompt,
  variables: Table,
  secretsRead: string[],
): Output {
  return environment.snapshot.render(template, variables, new Options(environment, secretsRead));
}
