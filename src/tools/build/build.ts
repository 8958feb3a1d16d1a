import type { OnTouch } from "../../load/files/disk.js";
import { TREE } from "../../manager/manager.js";
import type { ManagerOptions } from "../../manager/options.js";
import { diagnosticOf, LoadError, PromptError } from "../../shared/errors.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import { warningsOfUnknown } from "../review/environments.js";
import { describeReported, errorsOf, type OnProgress, type Reported } from "../review/search.js";
import { declarationsOf, type TypesRequest } from "../typegen/generate.js";
import { sharedManager } from "../typegen/shared-manager.js";
import { ContentWriter } from "./content.js";
import { LeanWriter } from "./lean.js";
import { Literals } from "./literals.js";
import { filesOf } from "./output.js";
import { envOfPackage } from "./project.js";
import { Recording } from "./recording.js";
import { type LoadedModule, SchemaCode } from "./schema-code.js";
import { Templates } from "./templates.js";

export interface BuildRequest extends TypesRequest {
  /** The environment when neither an option nor `ENV_FOR_PROMPTS` names one. */
  readonly env?: string;
  /** Includes the JSON Schema checker even if no prompt has a schema. */
  readonly jsonSchema?: boolean;
  /** Writes the prompts resolved, for promptconf/lean. */
  readonly lean?: boolean;
  /** Modules of the application that may export the schemas in `options`. */
  readonly modules?: readonly LoadedModule[];
  readonly onProgress?: OnProgress;
  readonly onTouch?: OnTouch;
}

export interface Built {
  /** The text of each file, by its absolute path. */
  readonly files: ReadonlyMap<string, string>;
  /** What the bundle lacks, and `createPrompts` must be given. */
  readonly leftOut: readonly string[];
}

function refusal(errors: readonly Reported[]): PromptError {
  const count = errors.length === 1 ? "an error" : `${errors.length} errors`;
  const lacksCode = errors
    .map(diagnosticOf)
    .some(({ unknownFilter, unknownSchema }) => unknownFilter ?? unknownSchema);
  return new PromptError(
    `No bundle is written, since the prompts have ${count}.\n\n${errors.map(describeReported).join("\n\n")}`,
    {
      remedy: lacksCode
        ? "\nFilters and schemas that code gives are known to the build through --config."
        : undefined,
    },
  );
}

function codeAmong({
  validators = [],
  tokenizer,
  secrets = {},
  sources = [],
  filters = {},
}: ManagerOptions): string[] {
  return [
    ...Object.keys(filters).map((name) => `the filter "${name}"`),
    ...(validators.length > 0 ? ["the option validators"] : []),
    ...(tokenizer ? ["the option tokenizer"] : []),
    ...(secrets.get || secrets.dir ? ["the secrets of secrets.get or secrets.dir"] : []),
    ...sources.map(({ name }) => `the content of the source ${name}`),
  ];
}

/** Makes a bundle's files of the shared prompt files alone, and writes nothing. It throws if a prompt is broken. */
export function buildBundle(request: BuildRequest): Built {
  const recording = new Recording();
  // Rules may be about secrets, and the build must neither need nor see one.
  const { validators: _validators, secrets, env: ownEnv, ...rest } = request.options;
  const given: ManagerOptions = { ...rest, ...(secrets && { secrets: { env: secrets.env } }) };
  const manager = sharedManager(
    given,
    (platform) => ({
      ...recording.watch(platform),
      readSecret: () => undefined,
    }),
    request.onTouch,
  );
  const errors = errorsOf(manager, { onProgress: request.onProgress }).filter(
    ({ severity }) => severity === "error",
  );
  if (errors.length > 0) throw refusal(errors);

  const { core } = manager[TREE]();
  const { snapshot } = core;
  for (const warning of warningsOfUnknown(core, snapshot, [request.env ?? DEFAULT_SECTION]))
    given.onWarning?.(warning);
  const { catalog } = snapshot;
  if (catalog.names.prompts.size === 0) {
    throw new LoadError("No bundle is written, since the shared files hold no prompt.", {
      remedy: "Correct --files or settingsFiles. Local files do not count.",
    });
  }
  const tables = catalog.requireAll();
  const templates = new Templates(snapshot, recording.compiled, request.lean ? [] : tables);
  const modules = [
    ...catalog.schemaModules.map(({ source, exports }) => ({ source, data: exports() })),
    ...recording.files().flatMap(({ settings }) => (settings.loader === "module" ? settings : [])),
  ].map(({ source, data }) => ({ path: recording.absolute(source), exports: data as Table }));
  const schemaCode = new SchemaCode([...modules, ...(request.modules ?? [])], request.out, (path) =>
    recording.portable(path),
  );
  const literals = new Literals(catalog.limits, schemaCode);
  const writer = new (request.lean ? LeanWriter : ContentWriter)(snapshot, recording, templates, literals);
  const packageEnv = ownEnv === undefined ? envOfPackage(given) : undefined;
  const content = writer.write(given, request.env ?? packageEnv);
  const hasSchemas =
    snapshot.schemas.names().length > 0 ||
    tables.some(({ values }) => "inputschema" in values || "responseschema" in values);
  const builtinFilters = new Set(templates.uses.flatMap(({ filters }) => [...filters]));

  const bundle = `{
${writer.head(hasSchemas || request.jsonSchema === true)}
ownFilters: ${JSON.stringify(Object.keys(snapshot.filters).sort())},
builtinFilters: ${JSON.stringify([...builtinFilters].sort())},
content: ${content},
}`;
  return {
    files: filesOf(
      request.out,
      bundle,
      schemaCode.write(),
      declarationsOf(manager, request, true),
      request.lean,
    ),
    leftOut: [
      ...(ownEnv !== undefined && request.env === undefined ? ["the option env"] : []),
      ...codeAmong({ ...snapshot.options, ...request.options }),
      ...literals.leftOut,
      ...[...recording.withheld].map((file) => `the values of the local or secret file ${file}`),
    ],
  };
}
