import { orReport } from "../../load/documents.js";
import type { Host } from "../../runtime/host.js";
import { unlessBroken } from "../../runtime/reach.js";
import { maskerOf } from "../../runtime/secrets.js";
import { messageOf } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import type { Message } from "../../shared/messages.js";
import { normalizeEnv } from "../../shared/names.js";
import { todayIn } from "../../shared/time-zone.js";
import { jsonOf } from "../../shared/values.js";
import type { Difference } from "../review/compare.js";
import type { DiffReport } from "../review/diff.js";
import type { CommitLoad } from "../review/load-commit.js";
import { type Case, Suite } from "./cases.js";
import { Renderer } from "./render.js";

/** How the rendered text of a case has changed. A side that does not render has an error in place of its text. */
export interface CaseChange extends Pick<Difference, "variant" | "errorBefore" | "errorAfter"> {
  readonly prompt: string;
  readonly name: string;
  readonly environments: string[];
  readonly before?: string | undefined;
  readonly after?: string | undefined;
}

/** With the roles, since a text that moves to another message has changed too. */
function transcriptOf(messages: readonly Message[]): string {
  const turns = messages.map(({ role, content, ...rest }) => {
    const parts =
      typeof content === "string"
        ? [content]
        : content.map((part) => (part.type === "text" ? part.text : jsonOf(part)));
    const marker = messages.length === 1 && role === "user" ? [] : [`<|${role}|>`];
    return [...marker, ...parts, ...(Object.keys(rest).length > 0 ? [jsonOf(rest)] : [])].join("\n");
  });
  return turns.join("\n\n");
}

/** Renders today's cases, and each as the commit had it. A case that is new is rendered by the commit's prompt. */
export async function caseChanges(
  host: Host,
  old: CommitLoad,
  { environments, prompts }: DiffReport,
  onlyEnv: string | undefined,
): Promise<{ cases?: CaseChange[]; warnings: string[] }> {
  const [oldSuite, suite] = [new Suite(old.snapshot), new Suite(old.today.snapshot)];
  const tested = suite.prompts();
  if (tested.length === 0) return { warnings: [] };
  const maskKnown = maskerOf(old.secrets);
  const today = todayIn(suite.snapshot.timeZone);
  const render = async (
    { snapshot }: Suite,
    { prompt, variables }: Case,
    env: string,
    variant?: string,
  ): Promise<{ text?: string; error?: string }> => {
    if (!snapshot.names.prompts.has(prompt) || !snapshot.has(prompt, env)) return {};
    const renderer = new Renderer(host, snapshot, env, today);
    const clean = (text: string): string =>
      maskKnown(renderer.masker()(text)).replaceAll(old.tree.folder, "");
    return renderer.request(prompt, variant, variables).then(
      ({ messages }) => ({ text: clean(transcriptOf(messages)) }),
      (error: unknown) => ({ error: clean(messageOf(error)) }),
    );
  };
  const changed = new Set(prompts.map(({ name, variant = "" }) => `${name} ${variant}`));
  /** A case that names no variant is also rendered in those that have changed. */
  const variantsOf = ({ prompt, variant }: Case, env: string): (string | undefined)[] => {
    if (variant) return [variant];
    const all = unlessBroken(() => suite.snapshot.resolve(prompt, env).variants) ?? [];
    return [undefined, ...all.filter((one) => changed.has(`${prompt} ${one}`))];
  };

  const changes = new Map<string, CaseChange>();
  const compare = async (earlier: Case, later: Case, env: string): Promise<void> => {
    for (const variant of variantsOf(later, env)) {
      const { text: before, error: errorBefore } = await render(oldSuite, earlier, env, variant);
      const { text: after, error: errorAfter } = await render(suite, later, env, variant);
      const change = {
        prompt: later.prompt,
        name: later.name,
        variant,
        before,
        after,
        errorBefore,
        errorAfter,
      };
      if (before !== after)
        remember(
          changes,
          jsonOf(change),
          (): CaseChange => ({ ...change, environments: [] }),
        ).environments.push(env);
    }
  };
  const warnings: string[] = [];
  const warn = (error: unknown): void =>
    void warnings.push(maskKnown(`These cases are not compared: ${messageOf(error)}`));
  for (const prompt of tested) {
    const oldCases = unlessBroken(() => oldSuite.read(prompt));
    for (const later of orReport(warn, () => suite.read(prompt)) ?? []) {
      const earlier = oldCases?.find(({ name }) => name === later.name) ?? later;
      for (const env of later.env === undefined ? environments : [normalizeEnv(later.env)])
        if (env === (onlyEnv ?? env)) await compare(earlier, later, env);
    }
  }
  return { cases: [...changes.values()], warnings };
}

/** A case's change in the form of a prompt's, so that one writer shows both. */
export function asDifference({ prompt, name, before, after, ...rest }: CaseChange): Difference {
  const isAdded = before === undefined && rest.errorBefore === undefined;
  return {
    ...rest,
    name: `${prompt}, case ${name}`,
    status: isAdded ? "added" : "changed",
    changes: after === undefined ? [] : [{ kind: "template", key: "rendered text", before, after }],
  };
}
