import type { Source } from "../../load/documents.js";
import { awsService } from "../aws.js";
import { foldersBySection, readEach, trimSlashes } from "../options.js";
import { sdkSource } from "../sdk.js";
import { checkSsmOptions, type SsmSourceOptions } from "./options.js";
import { ParameterStore } from "./parameter-store.js";
import { contentOfParameters } from "./parameters.js";

export type { SsmSourceOptions };

const SERVICE = awsService(
  (path) =>
    `Allow ssm:GetParametersByPath on parameter${path}, or take that environment out of "environments".`,
);

/** Settings from AWS Systems Manager Parameter Store, named `/<project>/<environment>/[<namespace>/]<path>`. */
export function ssmSource(options: SsmSourceOptions): Source {
  checkSsmOptions(options);
  const { namespace, namespaces = [], json } = options;
  const project = `/${trimSlashes(options.project)}`;
  const name = `ssm ${project}${namespace === undefined ? "" : ` (${namespace})`}`;
  const folders = foldersBySection(options);
  const layout = { namespace, namespaces: [...namespaces], json };
  const store = new ParameterStore(name, { ...options });

  const source = sdkSource(name, options, SERVICE, async (reading) => {
    const sections = await readEach(folders, async (folder, section) => ({
      section,
      parameters: await store.read(`${project}/${folder}`, reading),
    }));
    return { ...contentOfParameters(sections, layout), environments: [...folders.keys()] };
  });
  return { ...source, close: () => store.close() };
}
