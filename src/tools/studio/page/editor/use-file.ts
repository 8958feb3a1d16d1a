import { useEffect, useRef, useState } from "preact/hooks";
import type { OpenFile } from "../../protocol.js";
import { ask } from "../api.js";
import { useStudio } from "../context.js";

interface FileState {
  /** What the disk holds. Absent until it is known. */
  readonly disk?: OpenFile;
  readonly openError?: string;
  readonly saveError?: string;
  /** Saving as UTF-8 would get past `saveError`. */
  readonly needsUtf8?: boolean;
  readonly isSaving?: boolean;
  readonly wasSaved?: boolean;
}

/** Follows a file on the disk, and saves its draft. */
export function useFile(file: string): FileState & { save(asUtf8?: boolean): Promise<void> } {
  const { version, draftStore: drafts } = useStudio();
  const [state, setState] = useState<FileState>({});
  const saves = useRef({ isBusy: false, done: 0 });

  useEffect(() => {
    const controller = new AbortController();
    const { done } = saves.current;
    const take = (disk: OpenFile): void => {
      // It may have been read before a save.
      if (done !== saves.current.done) return;
      const draft = drafts.get(file);
      // Neither a change of line ends nor the same edit on both sides is a conflict.
      if (draft && [draft.text, draft.base.text].includes(disk.text)) drafts.set(disk, draft.text);
      setState((last) => ({ ...last, disk, openError: undefined }));
    };
    ask("open", { file }, controller.signal).then(take, ({ message }: Error) => {
      if (!controller.signal.aborted) setState((last) => ({ ...last, openError: message }));
    });
    return () => controller.abort();
  }, [version]);

  const save = async (asUtf8?: boolean): Promise<void> => {
    const draft = drafts.get(file);
    if (!draft || saves.current.isBusy) return;
    saves.current.isBusy = true;
    setState(({ disk }) => ({ disk, isSaving: true }));
    try {
      const request = { ...draft.base, text: draft.text, asUtf8 };
      const { saved, conflict, unencodable } = await ask("save", request);
      const base = conflict?.text === draft.base.text ? conflict : saved;
      // What was typed meanwhile is still a draft.
      if (base) drafts.set(base, drafts.get(file)?.text ?? base.text);
      setState(({ disk }) => ({
        disk: saved ?? conflict ?? disk,
        wasSaved: saved !== undefined,
        saveError: unencodable,
        needsUtf8: unencodable !== undefined,
      }));
    } catch (error) {
      setState(({ disk }) => ({ disk, saveError: (error as Error).message }));
    } finally {
      saves.current = { isBusy: false, done: saves.current.done + 1 };
    }
  };
  return { ...state, save };
}
