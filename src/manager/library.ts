import { type Document, settingsInCode } from "../load/documents.js";
import { Catalog } from "../resolve/catalog.js";
import type { Entry, Layer } from "../resolve/contribution.js";
import { entryOf } from "../resolve/read-table.js";
import { SchemaRegistry } from "../resolve/schemas.js";
import { estimateTokens } from "../runtime/estimate-tokens.js";
import type { Library } from "../runtime/library.js";
import { secretTexts } from "../runtime/secrets.js";
import { renderTemplate } from "../runtime/template/render.js";
import { checkBounds } from "../shared/bounds.js";
import { ConfigValueError, messageOf } from "../shared/errors.js";
import { DEFAULT_SECTION, TEXT_EXTENSION, withoutPrefix } from "../shared/names.js";
import { isThenable, ownValue, type Table } from "../shared/values.js";
import type { Compilations } from "./compilations.js";
import { limitsOf, type ManagerOptions } from "./options.js";
import type { Setup } from "./platform.js";
import type { Reading } from "./reading.js";

function optionEntries(
  name: string,
  layer: Layer,
  table: Table | undefined,
  catalog: Catalog,
  setup: Setup,
): Entry[] {
  if (table === undefined) return [];
  const settings = { ...settingsInCode("option", `options.${name}`, table), files: setup.files };
  checkBounds(settings, catalog.limits);
  const placement = { layer, target: "", section: DEFAULT_SECTION };
  return [entryOf({ settings, path: [], table, placement }, catalog.context)];
}

function askOption({ secrets }: ManagerOptions, name: string): unknown {
  let value: unknown;
  try {
    value = secrets?.get?.(name);
  } catch (cause) {
    throw new ConfigValueError(`secrets.get failed for "${name}": ${messageOf(cause)}`, {
      remedy: "Have it return undefined for a secret that it does not have.",
      cause,
    });
  }
  if (!isThenable(value)) return value;
  value.then(undefined, () => undefined);
  throw new ConfigValueError(`secrets.get returned a promise for "${name}".`, {
    remedy: "Fetch secrets at start-up, and return them synchronously.",
  });
}

function nameOfPath(path: string, { structureMode = true, filePrefix = "" }: ManagerOptions): string {
  const folders = path.replace(TEXT_EXTENSION, "").split("/");
  const stem = folders.pop() ?? "";
  // The file's own dots do not part its name.
  const name = (withoutPrefix(stem, filePrefix) ?? stem).replaceAll(".", " ");
  return [...(structureMode ? folders.map((folder) => folder.replaceAll(".", " ")) : []), name].join("/");
}

/** Joins what was read, and what code has registered, with the options. */
export function createLibrary(
  reading: Reading,
  registered: readonly Document[],
  owner: object,
  compilations: Compilations,
  earlier: Compilations | undefined,
): Library {
  const { setup, warn, remote } = reading;
  const { options } = setup;
  const { filters = {}, variables } = options;
  const context = { limits: limitsOf(options), warn };
  const documents = [...registered, ...reading.documents];
  const catalog = new Catalog(documents, context, setup.onFault);
  const inFiles = (name: string, sections: readonly string[]): unknown =>
    sections
      .flatMap((section) => catalog.secrets.filter(({ placement }) => placement.section === section))
      .map(({ table }) => ownValue(table, name))
      .findLast((value) => value !== undefined);

  return {
    owner,
    stack: {
      catalog,
      defaults: optionEntries("defaults", "defaults", options.defaults, catalog, setup),
      variables: optionEntries(
        "variables",
        "variables",
        variables ? { variables } : undefined,
        catalog,
        setup,
      ),
    },
    schemas: new SchemaRegistry(
      options.schemas ?? {},
      catalog,
      Object.assign({}, ...remote.map(({ content }) => content.schemas)),
    ),
    filters,
    globals: options.globals ?? {},
    tokenizer: options.tokenizer ?? estimateTokens,
    validators: [...(options.validators ?? [])],
    frontMatter: options.frontMatter ?? true,
    flattenVariables: options.flattenVariables ?? false,
    secretValues: documents.flatMap((document) =>
      document.kind === "settings" && document.tier === "secret" ? secretTexts(document.data) : [],
    ),
    compile: compilations.compilerFor(
      setup.compiler,
      {
        undefined: options.undefined ?? "strict",
        trimBlocks: options.trimBlocks ?? false,
        lstripBlocks: options.lstripBlocks ?? false,
        filters,
        limits: context.limits,
      },
      earlier,
    ),
    render: renderTemplate,
    nameOfPath: (path) => nameOfPath(path, options),
    readSecret: (name, sections) =>
      askOption(options, name) ?? inFiles(name, sections) ?? setup.readSecret(name),
  };
}
