import type { VNode } from "preact";
import type { ListedCommit, Selection } from "../protocol.js";
import { AS_SAVED } from "./words.js";

interface SideProps {
  readonly selection: Selection;
  readonly envs: readonly string[];
  readonly variants: readonly string[];
  readonly isSecond?: boolean;
  onChange(selection: Selection): void;
}

function options(names: readonly (string | undefined)[]): VNode[] {
  return [...new Set(names)].flatMap((name) =>
    name === undefined ? (
      []
    ) : (
      <option key={name} value={name}>
        {name}
      </option>
    ),
  );
}

/** Chooses the environment and variant of one side. What the URL names is offered too, such as `production,eu`. */
export function SidePicker({ selection, envs, variants, isSecond, onChange }: SideProps): VNode {
  const { env, variant } = selection;
  return (
    <div class="side">
      <label>
        <span>{isSecond ? "Second environment" : "Environment"}</span>
        <select value={env} onChange={(event) => onChange({ env: event.currentTarget.value, variant })}>
          {options([...envs, env])}
        </select>
      </label>
      {(variants.length > 0 || variant !== undefined) && (
        <label>
          <span>{isSecond ? "Second variant" : "Variant"}</span>
          <select
            value={variant ?? ""}
            onChange={(event) => onChange({ env, variant: event.currentTarget.value || undefined })}
          >
            <option value="">As configured</option>
            {options(["default", ...variants, variant])}
          </select>
        </label>
      )}
    </div>
  );
}

interface RivalProps {
  readonly value: string | undefined;
  readonly commits: readonly ListedCommit[];
  readonly hasDrafts: boolean;
  onChange(ref: string | undefined): void;
}

/** Chooses whether the other side is another environment or variant, or an earlier version of this one. */
export function RivalPicker({ value, commits, hasDrafts, onChange }: RivalProps): VNode | null {
  const subjects = new Map(
    commits.map(({ ref, subject }) => [ref, ref === "HEAD" ? "Last commit" : `${ref}: ${subject}`]),
  );
  const refs = new Set([...(hasDrafts ? [AS_SAVED] : []), ...subjects.keys(), ...(value ? [value] : [])]);
  if (refs.size === 0) return null;
  return (
    <div class="side">
      <label>
        <span>Compare with</span>
        <select value={value ?? ""} onChange={(event) => onChange(event.currentTarget.value || undefined)}>
          <option value="">Environment or variant</option>
          {[...refs].map((ref) => (
            <option key={ref} value={ref}>
              {ref === AS_SAVED ? "The saved files" : (subjects.get(ref) ?? ref)}
            </option>
          ))}
        </select>
      </label>
    </div>
  );
}

export const TABS = {
  preview: "Preview",
  reply: "Reply",
  cases: "Cases",
  config: "Config",
  request: "Request",
  template: "Template",
} as const;
export type Tab = keyof typeof TABS;

interface TabsProps {
  readonly tab: Tab;
  /** Those whose two sides differ. */
  readonly differing: readonly Tab[];
  onChange(tab: Tab): void;
}

export function Tabs({ tab, differing, onChange }: TabsProps): VNode {
  const all = Object.keys(TABS) as Tab[];
  const onKeyDown = (event: KeyboardEvent): void => {
    const index = all.indexOf(tab);
    const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
    if (wanted === undefined || event.altKey || event.metaKey) return;
    const next = all.at(wanted % all.length) as Tab;
    event.preventDefault();
    onChange(next);
    document.getElementById(`tab-${next}`)?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="View" onKeyDown={onKeyDown}>
      {all.map((one) => (
        <button
          key={one}
          type="button"
          role="tab"
          id={`tab-${one}`}
          aria-controls="panel"
          aria-selected={one === tab}
          tabIndex={one === tab ? 0 : -1}
          onClick={() => onChange(one)}
        >
          {TABS[one]}
          {differing.includes(one) && <span class="dot" role="img" aria-label="differs" />}
        </button>
      ))}
    </div>
  );
}
