import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Catalog, Drafts, ListedDiagnostic, Selection } from "../protocol.js";
import type { RunStore } from "./cases/runs.js";
import type { DraftStore } from "./drafts.js";
import type { Place } from "./place.js";

/** What any part of the page may need. */
export interface Studio {
  readonly catalog: Catalog;
  /** Changes when a file is saved, and when the page is locked or unlocked. */
  readonly version: string | undefined;
  /** Rises when the window gets the focus back during a comparison, since a commit changes no file. */
  readonly focusCount: number;
  /** Undefined until the first check has ended. */
  readonly problems: readonly ListedDiagnostic[] | undefined;
  /** With the prompt and the file that are open, also where the URL names none. */
  readonly place: Place;
  /** The environment and variant that are being worked on. */
  readonly own: Selection;
  /** That one alone, or the two that are compared. */
  readonly selections: readonly Selection[];
  readonly isReadOnly: boolean;
  readonly isEditing: boolean;
  readonly canRun: boolean;
  readonly draftStore: DraftStore;
  /** What requests carry. Undefined without a draft, or without the token. */
  readonly drafts: Drafts | undefined;
  readonly runs: RunStore;
}

export const StudioContext = createContext<Studio | undefined>(undefined);

export function useStudio(): Studio {
  return useContext(StudioContext) as Studio;
}
