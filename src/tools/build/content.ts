import { FORMAT, type StoredDocument, type StoredLine } from "../../bundle/format.js";
import { keyPaths } from "../../bundle/places.js";
import type { Document, Settings } from "../../load/documents.js";
import { settingsInCode } from "../../load/documents.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { exportedSchemas } from "../../resolve/schemas.js";
import { isStandardSchema } from "../../runtime/schema/standard.js";
import { keyId } from "../../shared/names.js";
import { compareText, mapValues, type Table, withoutUndefined } from "../../shared/values.js";
import { Code, contentFunction, DATA, fromRuntime, type Literals, listOf, unlessEmpty } from "./literals.js";
import { neededParts } from "./needed-parts.js";
import type { RecordedFile, Recording } from "./recording.js";
import type { Templates } from "./templates.js";

/** The options that are data, and that decide what a prompt renders. */
const KEPT_OPTIONS: readonly (keyof ManagerOptions)[] = [
  "defaults",
  "variables",
  "flattenVariables",
  "globals",
  "timeZone",
  "undefined",
  "trimBlocks",
  "lstripBlocks",
  "structureMode",
  "filePrefix",
  "envPrefix",
  "limits",
  "silence",
];

function linesOf({ data, locate }: Settings): StoredLine[] {
  return keyPaths(data).map(([path, value]) => {
    const { line = 0 } = locate(path);
    const isTemplate =
      typeof value === "string" && (keyId(path.at(-1) ?? "") === "template" || value.startsWith("@jinja "));
    if (!isTemplate || line === 0) return line;
    const first = locate(path, 1).line ?? line;
    return [line, first, Number(locate(path, value.split("\n").length).line !== first)];
  });
}

/** Writes what a load has read as the function that gives a bundle's `Content`. */
export class ContentWriter {
  constructor(
    readonly snapshot: LoadedSnapshot,
    readonly recording: Recording,
    readonly templates: Templates,
    readonly literals: Literals,
  ) {}

  #schemas(named: Table, file: string): Table {
    return mapValues(named, (schema, name) =>
      this.literals.schema(schema as object, { file, path: [name], isFromCode: true }),
    );
  }

  #document(document: Document): StoredDocument[] {
    const { recording } = this;
    const source = recording.portable(document.source);
    if (document.kind === "text") {
      const { frontMatter, template } = document.read();
      return [
        ["text", recording.add("text", frontMatter, template).index, source, document.name, document.section],
      ];
    }
    if (document.kind === "settings") {
      const { namespace, stem, section, role } = document;
      return [["settings", recording.add("settings", document).index, { namespace, stem, section, role }]];
    }
    if (document.kind !== "module") return [];
    const schemas = Object.fromEntries(exportedSchemas(document));
    const { index, taken } = recording.add("schemas", settingsInCode("module", document.source, {}));
    Object.assign(taken, this.#schemas(schemas, source));
    return [["module", index, source, Object.keys(schemas).filter(document.mayExport)]];
  }

  #file({ settings, template, names, taken }: RecordedFile, dataFiles: ReadonlySet<string>): string {
    const { loader } = settings;
    const source = this.recording.portable(settings.source);
    const isFromCode = loader === "module";
    const data = this.literals.write(isFromCode ? taken : settings.data, {
      file: source,
      path: [],
      isFromCode,
    });
    const stored = {
      loader,
      source,
      data: new Code(data),
      lines: isFromCode || dataFiles.has(settings.source) ? undefined : unlessEmpty(linesOf(settings)),
      names: unlessEmpty(names),
      template: template && [this.templates.indexOf(template), template.locate(1).line],
    };
    return `()=>(${this.literals.write(withoutUndefined(stored), DATA)})`;
  }

  /** What says which format it has, and what it needs of the runtime. It is known once the content is written. */
  head(hasSchemas: boolean): string {
    const parts = neededParts(this.templates.uses, hasSchemas, this.snapshot.load.documents);
    return `format: ${FORMAT},\nparts: [${fromRuntime(parts)}],`;
  }

  /** `given` are the options from code. `fallbackEnv` yields to `ENV_FOR_PROMPTS`. */
  write(given: ManagerOptions, fallbackEnv: string | undefined): string {
    const { literals, snapshot } = this;
    const options = literals.options(snapshot.options, KEPT_OPTIONS, given, () => ({
      schemas: unlessEmpty(this.#schemas(snapshot.options.schemas ?? {}, "the options")),
    }));
    const documents = snapshot.load.documents.flatMap((document) => this.#document(document));
    const { files: reports } = snapshot.catalog;
    const dataFiles = new Set(
      reports.flatMap(({ as, source }) => (as === "data" || as === "schema" ? source : [])),
    );
    const files = this.recording.files().map((file) => this.#file(file, dataFiles));
    const wereCode = Object.entries(snapshot.schemas.all())
      .filter(([, schema]) => isStandardSchema(schema))
      .sort(([a], [b]) => compareText(a, b));
    const members = {
      options,
      names: literals.write(this.recording.names, DATA),
      env: JSON.stringify(fallbackEnv),
      schemas: literals.write(Object.fromEntries(wereCode), DATA),
      documents: listOf(documents.map((document) => literals.write(document, DATA))),
      files: listOf(files),
      templates: listOf(this.templates.entries),
    };
    return contentFunction(literals, members);
  }
}
