import type { Document, NamedFiles, Settings, TextFile } from "../load/documents.js";
import type { TemplateSource } from "../runtime/template/contract.js";
import { remember } from "../shared/memo.js";
import { ownValue, type Table } from "../shared/values.js";
import type { Content, StoredDocument, StoredFile, StoredNames, StoredTemplate } from "./format.js";
import { locatorOf, placeInTemplate } from "./places.js";

type Opened = Omit<TextFile, "namespace">;

/** A bundle's files, as the documents that the files on disk gave. Each is opened when it is first needed. */
export class StoredFiles {
  readonly #opened = new Map<number, Opened>();

  constructor(readonly content: Content) {}

  #template({ source, template }: StoredFile): TemplateSource | undefined {
    if (!template) return undefined;
    const [index, start] = template;
    const [text] = this.content.templates[index] as StoredTemplate;
    return { text, locate: (line, column) => placeInTemplate(source, start + line - 1, text, line, column) };
  }

  #open(index: number): Opened {
    return remember(this.#opened, index, () => {
      const file = (this.content.files[index] as () => StoredFile)();
      const { loader, source, data, names = {} } = file;
      const files = this.named(names);
      return {
        frontMatter: { loader, source, tier: "shared", data, locate: locatorOf(file), files },
        template: this.#template(file),
      };
    });
  }

  #settings(index: number): Settings {
    return this.#open(index).frontMatter;
  }

  named(names: StoredNames): NamedFiles {
    const find = (key: string): StoredNames[string] | undefined =>
      ownValue(names, key) as StoredNames[string];
    const settings = (kind: string) => (path: string) => {
      const found = find(`${kind} ${path}`);
      return found && this.#settings(found[0]);
    };
    return {
      tried: () => ["the bundle, which holds only the files that were named when it was built"],
      data: settings("data"),
      module: settings("module"),
      text: (path) => {
        const found = find(`text ${path}`);
        return found && { ...this.#open(found[0]), namespace: found[1] };
      },
    };
  }

  #document(stored: StoredDocument): Document {
    const file = stored[1];
    if (stored[0] === "settings") return { ...this.#settings(file), kind: "settings", ...stored[2] };
    const source = stored[2];
    if (stored[0] === "text") {
      const read = (): TextFile => ({ ...this.#open(file), namespace: undefined });
      return {
        kind: "text",
        loader: "text",
        source,
        tier: "shared",
        name: stored[3],
        section: stored[4],
        read,
      };
    }
    const findable = stored[3];
    return {
      kind: "module",
      loader: "module",
      source,
      tier: "shared",
      mayExport: (name) => findable.includes(name),
      exports: () => this.#settings(file).data as Table,
    };
  }

  documents(): Document[] {
    return this.content.documents.map((stored) => this.#document(stored));
  }
}
