import type { Core } from "../../manager/core.js";
import { inspectPrompt } from "../../manager/inspection.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Environment } from "../../runtime/environment.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import {
  MissingSecretError,
  PromptError,
  PromptNotFoundError,
  ValidationError,
} from "../../shared/errors.js";
import { DEFAULT_SECTION, normalizeEnv } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import { isAbsence } from "../review/load.js";
import { needsSecret } from "../review/rule-failures.js";
import { withGapsFilled, withStandIns } from "../review/stand-ins.js";
import { fieldsOf } from "./fields.js";
import { type Mask, shownError, shownValue } from "./masking.js";
import { outputOf } from "./output.js";
import type { Field, Preview, PreviewRequest, Setting, SourceText } from "./protocol.js";
import type { Workspace } from "./workspace.js";

type Filling = { -readonly [Key in keyof Preview]: Preview[Key] };

function sourcesOf(prompt: Prompt): SourceText[] {
  // A template that does not compile is the one that a writer needs to see.
  const chains = unlessBroken(() => reachedFrom(prompt.template).map(({ template }) => template.chain));
  return [...new Set(chains ?? [prompt.chain])].map(({ owner, source }) => {
    const count = source.text.split("\n").length;
    const [first, last] = [source.locate(1), source.locate(count)];
    const isInPlace = first.line !== undefined && last.line === first.line + count - 1;
    return {
      name: owner,
      file: first.file,
      firstLine: isInPlace ? first.line : undefined,
      text: source.text,
    };
  });
}

function variablesFor(
  fields: readonly Field[],
  { values = {}, extra, useSamples }: PreviewRequest,
): { variables: Table; sampled: string[] } {
  const typed = fields
    .filter(({ name }) => Object.hasOwn(values, name))
    .map(({ name }) => [name, values[name]]);
  const given = { ...extra, ...Object.fromEntries(typed) };
  const lacking = fields.filter(
    ({ name, isRequired }) => useSamples && isRequired && !Object.hasOwn(given, name),
  );
  return {
    variables: { ...given, ...Object.fromEntries(lacking.map(({ name, sample }) => [name, sample])) },
    sampled: lacking.map(({ name }) => name),
  };
}

/** The variables that the form's preview is rendered with. */
export function formVariables(snapshot: LoadedSnapshot, request: PreviewRequest): Table {
  const environment = withStandIns(withGapsFilled(snapshot.environment(normalizeEnv(request.env))));
  const prompt = environment.prompt(environment.require(request.name), request.variant);
  return variablesFor(fieldsOf(prompt), request).variables;
}

/** Fills in a preview step by step, so that what came before an error can still be shown. */
async function fill(
  preview: Filling,
  core: Core,
  environment: Environment,
  request: PreviewRequest,
): Promise<void> {
  const name = environment.require(request.name);
  preview.variants = environment.prompt(name).resolved.variants;
  const prompt = environment.prompt(name, request.variant);
  const masked = withStandIns(environment).prompt(name, request.variant);
  preview.variant = prompt.resolved.variant;
  const inspection = unlessBroken(() => inspectPrompt(environment, name, preview.variant ?? DEFAULT_SECTION));
  preview.config =
    inspection && Object.entries(inspection.origins).map(([key, origin]) => ({ key, ...origin }));
  preview.files = inspection?.history.map(({ source }) => source).reverse();
  preview.sources = sourcesOf(prompt);
  preview.isCode = prompt.chain.body !== undefined;
  preview.fields = fieldsOf(masked);
  const { variables, sampled } = variablesFor(preview.fields, request);
  preview.sampled = sampled;
  preview.output = await outputOf(core, prompt, variables, request.sdk);
}

/** Somebody may have pasted a secret into a template, a schema or a setting. */
function withSecretsMasked({ config, sources, fields, ...rest }: Preview, mask: Mask): Preview {
  const setting = <T extends Setting>(one: T): T => ({ ...one, value: shownValue(one.value, mask) });
  return {
    ...rest,
    config: config?.map((entry) => ({
      ...setting(entry),
      key: mask(entry.key),
      overrode: entry.overrode.map(setting),
    })),
    sources: sources?.map((source) => ({ ...source, text: mask(source.text) })),
    fields: fields?.map(({ description, choices, stored, sample, ...field }) => ({
      ...field,
      ...(shownValue({ description, choices, stored, sample }, mask) as Pick<Field, "sample">),
    })),
  };
}

/** Whether a render failed only for a secret that this machine lacks. */
function lacksSecret(error: unknown, environment: Environment, { name, variant }: PreviewRequest): boolean {
  if (!(error instanceof ValidationError)) return error instanceof MissingSecretError;
  const prompt = environment.prompt(environment.require(name), variant);
  return error.details.some((failure) => needsSecret(prompt, failure, false));
}

/** All that the page shows of one prompt in one environment and variant. */
export async function previewOf(workspace: Workspace, request: PreviewRequest): Promise<Preview> {
  const { name, env, variant, ref } = request;
  const preview: Filling = { name, env, variant, ref };
  let { loaded } = workspace;
  let environment: Environment | undefined;
  const masker = (): Mask => workspace.masker(loaded, environment?.secretValues);
  try {
    loaded = workspace.loadOf(request);
    environment = loaded.snapshot.environment(normalizeEnv(env));
    try {
      await fill(preview, loaded.core, environment, request);
    } catch (error) {
      if (!lacksSecret(error, environment, request)) throw error;
      preview.missingSecret = shownError(error, masker()).summary;
      environment = withGapsFilled(environment);
      await fill(preview, loaded.core, environment, request);
      preview.output &&= { ...preview.output, hash: undefined };
    }
  } catch (error) {
    const isAbsent =
      error instanceof PromptNotFoundError || (error instanceof PromptError && isAbsence(error));
    if (ref === undefined) preview.problem = workspace.shown(error, "error", masker());
    else if (!isAbsent || preview.variants) preview.problem = shownError(error, masker());
    else preview.problem = { severity: "warning", summary: `This prompt is new since ${ref}.` };
  }
  const files = [
    ...(preview.sources?.map(({ file }) => file) ?? []),
    ...(preview.files ?? []),
    ...(loaded?.snapshot.catalog.entriesOf(name).map(({ source }) => source) ?? []),
    preview.problem?.file ?? "",
  ];
  preview.files = [...new Set(files)].filter((file) => workspace.files.has(file));
  return withSecretsMasked(preview, masker());
}
