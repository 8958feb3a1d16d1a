import type { Core } from "../../manager/core.js";
import { inspectPrompt } from "../../manager/inspection.js";
import type { Environment } from "../../runtime/environment.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import { MissingSecretError } from "../../shared/errors.js";
import { DEFAULT_SECTION, normalizeEnv } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import { shownDiagnostic } from "./diagnostic.js";
import { fieldsOf } from "./fields.js";
import { outputOf } from "./output.js";
import type { ConfigEntry, Field, Preview, PreviewRequest, Setting, SourceText } from "./protocol.js";
import { type Mask, shownValue, withGapsFilled, withStandIns } from "./secrets.js";
import type { Workspace } from "./workspace.js";

type Draft = { -readonly [Key in keyof Preview]: Preview[Key] };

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
  { values, extra, useSamples }: PreviewRequest,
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

function configOf({ environment, name, resolved }: Prompt): ConfigEntry[] | undefined {
  const inspection = unlessBroken(() =>
    inspectPrompt(environment, name, resolved.variant ?? DEFAULT_SECTION),
  );
  return inspection && Object.entries(inspection.origins).map(([key, origin]) => ({ key, ...origin }));
}

/** Fills in a draft step by step, so that what came before an error can still be shown. */
async function fill(
  draft: Draft,
  core: Core,
  environment: Environment,
  request: PreviewRequest,
): Promise<void> {
  const name = environment.require(request.name);
  draft.variants = environment.prompt(name).resolved.variants;
  const prompt = environment.prompt(name, request.variant);
  const masked = withStandIns(environment).prompt(name, request.variant);
  draft.variant = prompt.resolved.variant;
  draft.config = configOf(prompt);
  draft.sources = sourcesOf(prompt);
  draft.isCode = prompt.chain.body !== undefined;
  draft.fields = fieldsOf(masked);
  const { variables, sampled } = variablesFor(draft.fields, request);
  draft.sampled = sampled;
  draft.output = await outputOf(core, prompt, variables);
}

/** Somebody may have pasted a secret into a template, a schema or a setting. */
function withoutCopies({ config, sources, fields, ...rest }: Preview, mask: Mask): Preview {
  const setting = <T extends Setting>(one: T): T => ({ ...one, value: shownValue(one.value, mask) });
  return {
    ...rest,
    config: config?.map((entry) => ({ ...setting(entry), overrode: entry.overrode.map(setting) })),
    sources: sources?.map((source) => ({ ...source, text: mask(source.text) })),
    fields: fields?.map(({ description, choices, stored, sample, ...field }) => ({
      ...field,
      ...(shownValue({ description, choices, stored, sample }, mask) as Pick<Field, "sample">),
    })),
  };
}

/** All that the page shows of one prompt in one environment and variant. */
export async function previewOf(workspace: Workspace, request: PreviewRequest): Promise<Preview> {
  const draft: Draft = { name: request.name, env: request.env, variant: request.variant };
  const { loaded, failure } = workspace;
  let environment: Environment | undefined;
  try {
    if (failure || !loaded) throw failure;
    const real = loaded.snapshot.environment(normalizeEnv(request.env));
    environment = real;
    await fill(draft, loaded.core, real, request).catch(async (error: unknown) => {
      if (!(error instanceof MissingSecretError)) throw error;
      environment = withGapsFilled(real);
      draft.missingSecret = shownDiagnostic(error, workspace.masker()).summary;
      await fill(draft, loaded.core, environment, request);
      draft.output &&= { ...draft.output, hash: undefined };
    });
  } catch (error) {
    draft.problem = shownDiagnostic(error, workspace.masker(environment?.secretValues));
  }
  return withoutCopies(draft, workspace.masker(environment?.secretValues));
}
