import type { OnTouch } from "../../load/files/disk.js";
import { type Manager, TREE } from "../../manager/manager.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Prompt } from "../../runtime/prompt.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { Declarations } from "./declarations.js";
import { camelCaseName, INDEX, nameMembers, promptType } from "./names-type.js";
import { HEADER } from "./output-file.js";
import { Provided } from "./provided.js";
import { SchemaTypes, schemaExports } from "./schema-types.js";
import { sharedManager } from "./shared-manager.js";
import { type Member, objectType, quoted, union } from "./syntax.js";
import { variablesType } from "./variables-type.js";

export interface TypesRequest {
  readonly options: ManagerOptions;
  /** The absolute path of the file, from which its imports start. */
  readonly out: string;
  /** The variables that hooks supply. */
  readonly provided?: readonly string[];
  /** Whether the types of schemas may be imported from their modules. Default: true. */
  readonly schemaImports?: boolean;
}

/** Each prompt, sorted by name, as it is in every environment and variant where it has a template. */
function formsOfPrompts(snapshot: LoadedSnapshot): Map<string, Prompt[]> {
  const { catalog } = snapshot;
  catalog.requireAll();
  const sections = [...catalog.contents.sections].sort();
  const environments = [...new Set([DEFAULT_SECTION, ...sections])].map((env) => snapshot.environment(env));
  const formsOf = (name: string): Prompt[] =>
    environments.flatMap((environment) => {
      const variants = environment.has(name)
        ? [DEFAULT_SECTION, ...environment.prompt(name).resolved.variants]
        : [];
      return variants.map((one) => environment.prompt(name, one)).filter(({ resolved }) => resolved.template);
    });
  return new Map([...catalog.names.prompts].sort().map((name) => [name, formsOf(name)]));
}

function nodeType(forms: readonly Prompt[], schemas: SchemaTypes, provided: Provided): string {
  const variables = variablesType(forms, schemas, provided);
  // Where there is no schema, `parse` throws, and so adds nothing to what it may return.
  const replies = forms.flatMap(({ responseSchema, name }) =>
    responseSchema ? schemas.valueType(responseSchema, "Output", name) : [],
  );
  const variants = forms.flatMap(({ resolved }) => resolved.variant ?? []).sort();
  const spellings = ["default", ...variants.flatMap((variant) => [variant, camelCaseName(variant)])];
  const reply = replies.length > 0 ? union(replies) : "unknown";
  return `PromptNode<${variables}, ${reply}, ${union(spellings.map(quoted))}>`;
}

/** The imports and the declarations of `Prompts`. In a bundle, a schema is only a stand-in for the one in its module. */
export function declarationsOf(
  manager: Manager,
  request: Omit<TypesRequest, "options">,
  isBundle: boolean,
): { imports: string[]; types: string[] } {
  const { snapshot } = manager[TREE]().core;
  const { schemas: registry, catalog } = snapshot;
  const prompts = formsOfPrompts(snapshot);
  const named = new Map(registry.names().map((name) => [name, registry.require(name)]));
  const declarations = new Declarations();
  const modules = request.schemaImports === false ? [] : catalog.schemaModules;
  const exports = schemaExports(modules, snapshot.platform.files.tried(".")[0] as string, request.out);
  const schemas = new SchemaTypes(declarations, named, exports);
  const provided = new Provided(request.provided ?? []);

  const index = [...prompts].flatMap(([name, forms]): Member[] => [
    { key: name, type: nodeType(forms, schemas, provided) },
    ...(camelCaseName(name) === name ? [] : [{ key: camelCaseName(name), type: promptType(name) }]),
  ]);
  for (const written of provided.unused()) {
    catalog.warn("PROMPT_UNMATCHED", `--provided ${written} matches no variable of any prompt.`, {
      remedy: "Correct its spelling, or leave it out.",
    });
  }
  const descriptions = new Map([...prompts].map(([name, [first]]) => [name, first?.meta.description]));
  const description = "For the type of `get`. It is no property.";
  const members: Member[] = [
    ...nameMembers(manager, descriptions),
    ...[...named]
      .filter(([name, { definition }]) => Reflect.get(manager, name) === definition)
      .map(([key, schema]) => ({ key, isReadonly: true, type: schemas.ownType(schema, key, !isBundle) })),
    { key: "~byName", isReadonly: true, type: INDEX, description },
  ];
  const imports = [
    ...(prompts.size > 0 ? ['import type { PromptNode } from "promptconf";'] : []),
    ...declarations.imports(),
  ];
  const types = [
    `export interface Prompts ${objectType(members)}`,
    `export interface ${INDEX} ${objectType(index)}`,
    ...declarations.types(),
    // Without it, a `.d.ts` file would export the helpers too.
    "export {};",
  ];
  return { imports, types };
}

/** The text of the file that declares `Prompts`. It depends on nothing but the shared files and the request. */
export function generateTypes(request: TypesRequest, onTouch?: OnTouch): string {
  const manager = sharedManager(request.options, undefined, onTouch);
  const { imports, types } = declarationsOf(manager, request, false);
  return `${[HEADER, imports.join("\n"), ...types].filter((part) => part !== "").join("\n\n")}\n`;
}
