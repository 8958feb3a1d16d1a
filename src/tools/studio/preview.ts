import type { Core } from "../../manager/core.js";
import type { Edition } from "../../manager/edition.js";
import { inspectPrompt } from "../../manager/inspection.js";
import type { Prepared } from "../../runtime/prepared.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import { MissingSecretError } from "../../shared/errors.js";
import { DEFAULT_SECTION, normalizeEnv } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import { fieldsOf } from "./fields.js";
import { outputOf } from "./output.js";
import { problemOf } from "./problem.js";
import type { ConfigEntry, Field, Preview, PreviewRequest, Setting, SourceText } from "./protocol.js";
import { type Mask, shownValue, withGapsFilled, withStandIns } from "./secrets.js";
import type { Workspace } from "./workspace.js";

type Draft = { -readonly [Key in keyof Preview]: Preview[Key] };

function sourcesOf(prompt: Prepared): SourceText[] {
  // A template that does not compile is the one that a writer needs to see.
  const chains = unlessBroken(() => reachedFrom(prompt.template).map(({ template }) => template.chain));
  return [...new Set(chains ?? [prompt.chain])].map(({ owner, text: { source } }) => {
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

function configOf({ edition, name, resolved }: Prepared): ConfigEntry[] | undefined {
  const inspection = unlessBroken(() => inspectPrompt(edition, name, resolved.variant ?? DEFAULT_SECTION));
  return inspection && Object.entries(inspection.origins).map(([key, origin]) => ({ key, ...origin }));
}

/** Fills in a draft step by step, so that what came before a fault can still be shown. */
async function fill(draft: Draft, core: Core, edition: Edition, request: PreviewRequest): Promise<void> {
  const name = edition.require(request.name);
  draft.variants = edition.prepare(name).resolved.variants;
  const prompt = edition.prepare(name, request.variant);
  const masked = withStandIns(edition).prepare(name, request.variant);
  draft.variant = prompt.resolved.variant;
  draft.config = configOf(prompt);
  draft.sources = sourcesOf(prompt);
  draft.isCode = prompt.chain.text.body !== undefined;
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
  let edition: Edition | undefined;
  try {
    if (failure || !loaded) throw failure;
    const real = loaded.snapshot.edition(normalizeEnv(request.env));
    edition = real;
    await fill(draft, loaded.core, real, request).catch(async (error: unknown) => {
      if (!(error instanceof MissingSecretError)) throw error;
      edition = withGapsFilled(real);
      draft.missingSecret = problemOf(error, workspace.masker()).summary;
      await fill(draft, loaded.core, edition, request);
      draft.output &&= { ...draft.output, hash: undefined };
    });
  } catch (error) {
    draft.problem = problemOf(error, workspace.masker(edition?.secretValues));
  }
  return withoutCopies(draft, workspace.masker(edition?.secretValues));
}
