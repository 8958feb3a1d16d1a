import type { Source, SourceContent } from "../../load/documents.js";
import { foldersBySection, readEach, trimSlashes } from "../options.js";
import { checkSsmOptions, type SsmSourceOptions } from "./options.js";
import { ParameterStore } from "./parameter-store.js";
import { documentsOfParameters } from "./parameters.js";

export type { SsmSourceOptions };

/** Settings from AWS Systems Manager Parameter Store, named `/<project>/<environment>/[<namespace>/]<path>`. */
export function ssmSource(options: SsmSourceOptions): Source {
  checkSsmOptions(options);
  const { namespace, namespaces = [], poll, timeout = 15_000, retries, cache } = options;
  const project = `/${trimSlashes(options.project)}`;
  const name = `ssm ${project}${namespace === undefined ? "" : ` (${namespace})`}`;
  const folders = foldersBySection(options);
  const layout = { namespace, namespaces: [...namespaces] };
  const store = new ParameterStore(name, { ...options });

  async function load({ signal }: { readonly signal: AbortSignal }): Promise<SourceContent> {
    // Half of the time is kept back, so that the error can say "throttled" and not "no answer".
    const reading = { signal, patientUntil: performance.now() + timeout / 2 };
    const sections = await readEach(folders, async (folder, section) => ({
      section,
      parameters: await store.read(`${project}/${folder}`, reading),
    }));
    return { documents: documentsOfParameters(sections, layout), environments: [...folders.keys()] };
  }

  return { name, poll, timeout, retries, cache, load, close: () => store.close() };
}
