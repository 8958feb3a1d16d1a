import type { Drafts, OpenFile } from "../protocol.js";
import { readStored, storedKeys, writeStored } from "./storage.js";
import { Store } from "./store.js";

/** An unsaved text, and the file as it was when the editing began. */
export interface Draft {
  readonly text: string;
  readonly base: OpenFile;
}

/** The unsaved work of one project. Each key press goes to the browser's storage, which its other tabs follow. */
export class DraftStore extends Store {
  files: readonly string[] = [];
  /** A new object after each change. Undefined without a draft. */
  texts: Drafts | undefined;
  /** The drafts that the storage had no room for. */
  readonly unstored = new Set<string>();
  readonly #drafts = new Map<string, Draft>();
  readonly #prefix: string;

  constructor(projectId: string) {
    super();
    this.#prefix = `draft/${projectId}/`;
    this.#read();
    addEventListener("storage", () => this.#read());
    addEventListener("beforeunload", (event) => this.unstored.size > 0 && event.preventDefault());
  }

  get(file: string): Draft | undefined {
    return this.#drafts.get(file);
  }

  /** A text that is the same as its base is no draft. */
  set(base: OpenFile, text: string): void {
    const { file } = base;
    const draft = text === base.text ? undefined : { text, base };
    if (draft) this.#drafts.set(file, draft);
    else this.#drafts.delete(file);
    if (writeStored("localStorage", this.#prefix + file, draft) || !draft) this.unstored.delete(file);
    else this.unstored.add(file);
    this.changed();
  }

  #read(): void {
    for (const file of this.files) if (!this.unstored.has(file)) this.#drafts.delete(file);
    for (const key of storedKeys("localStorage", this.#prefix)) {
      const draft = readStored<Draft>("localStorage", key);
      if (draft?.base && !this.unstored.has(draft.base.file)) this.#drafts.set(draft.base.file, draft);
    }
    this.changed();
  }

  protected override changed(): void {
    this.files = [...this.#drafts.keys()].sort();
    const texts = this.files.map((file) => [file, this.get(file)?.text]);
    this.texts = texts.length > 0 ? Object.fromEntries(texts) : undefined;
    super.changed();
  }
}
