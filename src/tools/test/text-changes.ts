import type { Core } from "../../manager/core.js";
import { unlessBroken } from "../../runtime/reach.js";
import { maskerOf } from "../../runtime/secrets.js";
import { messageOf } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import type { Message } from "../../shared/messages.js";
import { normalizeEnv } from "../../shared/names.js";
import { todayIn } from "../../shared/time-zone.js";
import { jsonOf } from "../../shared/values.js";
import type { Difference } from "../review/compare.js";
import type { CommitOptions, DiffReport } from "../review/diff.js";
import type { ReviewLoad } from "../review/load.js";
import { loadCommit } from "../review/load-commit.js";
import { OldTree } from "../review/old-tree.js";
import { type Case, Suite } from "./cases.js";
import { requestOf, targetMasker } from "./render.js";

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
  host: Core,
  today: ReviewLoad,
  { repository, commit, envs }: CommitOptions,
  { environments, prompts }: DiffReport,
): Promise<{ cases?: CaseChange[]; warnings: string[] }> {
  const suite = new Suite(today.snapshot);
  const tested = suite.prompts();
  if (tested.length === 0) return { warnings: [] };
  const tree = new OldTree(repository, commit);
  try {
    const old = loadCommit(host, tree, today);
    const oldSuite = new Suite(old.snapshot);
    const maskKnown = maskerOf([...today.secrets, ...old.secrets]);
    const day = todayIn(today.snapshot.timeZone);
    const render = async (
      { snapshot }: Suite,
      { prompt, variables }: Case,
      env: string,
      variant?: string,
    ): Promise<{ text?: string; error?: string }> => {
      if (!snapshot.aside(env).has(prompt)) return {};
      const target = { host, snapshot, prompt, env, variant, today: day };
      const clean = (text: string): string =>
        maskKnown(targetMasker(target)(text)).replaceAll(tree.folder, "");
      return requestOf(target, variables).then(
        ({ messages }) => ({ text: clean(transcriptOf(messages)) }),
        (error: unknown) => ({ error: clean(messageOf(error)) }),
      );
    };

    const changes = new Map<string, CaseChange>();
    const warnings: string[] = [];
    for (const prompt of tested) {
      let cases: Case[] = [];
      try {
        cases = suite.read(prompt);
      } catch (error) {
        warnings.push(maskKnown(`These cases are not compared: ${messageOf(error)}`));
      }
      const oldCases = unlessBroken(() => oldSuite.read(prompt));
      const changedVariants = new Set(
        prompts.flatMap(({ name, variant }) => (name === prompt && variant) || []),
      );
      for (const subject of cases) {
        const earlier = oldCases?.find(({ name }) => name === subject.name) ?? subject;
        const own = subject.env === undefined ? environments : [normalizeEnv(subject.env)];
        for (const env of own.filter((one) => envs?.includes(one) ?? true)) {
          const existing = unlessBroken(() => today.snapshot.resolve(prompt, env).variants) ?? [];
          const variants = subject.variant
            ? [subject.variant]
            : [undefined, ...existing.filter((one) => changedVariants.has(one))];
          for (const variant of variants) {
            const [was, is] = [
              await render(oldSuite, earlier, env, variant),
              await render(suite, subject, env, variant),
            ];
            if (was.text === is.text) continue;
            const change = {
              prompt,
              name: subject.name,
              variant,
              before: was.text,
              after: is.text,
              errorBefore: was.error,
              errorAfter: is.error,
            };
            remember(
              changes,
              jsonOf(change),
              (): CaseChange => ({ ...change, environments: [] }),
            ).environments.push(env);
          }
        }
      }
    }
    return { cases: [...changes.values()], warnings };
  } finally {
    tree.remove();
  }
}
