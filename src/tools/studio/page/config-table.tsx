import type { VNode } from "preact";
import { canonicalJson } from "../../../shared/values.js";
import type { ConfigEntry, Preview, Setting } from "../protocol.js";
import { LongText } from "./long.js";
import { labelOf } from "./words.js";

const LAYERS: Record<string, string> = {
  defaults: "defaults",
  parent: "from a parent",
  variant: "variant",
  overrides: "overrides",
  environment: "environment variable",
};

interface Line {
  readonly key: string;
  readonly entries: readonly (ConfigEntry | undefined)[];
  readonly differs: boolean;
}

function linesOf(sides: readonly Preview[]): Line[] {
  const keys = new Set(sides.flatMap(({ config }) => config?.map(({ key }) => key) ?? []));
  return [...keys].map((key) => {
    const entries = sides.map(({ config }) => config?.find((entry) => entry.key === key));
    return {
      key,
      entries,
      differs: new Set(entries.map((entry) => entry && canonicalJson(entry.value))).size > 1,
    };
  });
}

export function configDiffers(first: Preview, second: Preview): boolean {
  return linesOf([first, second]).some(({ differs }) => differs);
}

function Value({ value }: Pick<Setting, "value">): VNode {
  const compact = JSON.stringify(value) ?? "null";
  return (
    <code>
      <LongText text={compact.length > 80 ? JSON.stringify(value, null, 2) : compact} />
    </code>
  );
}

function whereFrom({ source, section, layer }: Setting): string {
  const place = layer === "environment" ? source : `${source} [${section}]`;
  return [place, LAYERS[layer]].filter(Boolean).join(", ");
}

function Origin({ entry }: { entry: ConfigEntry }): VNode {
  return (
    <div class="origin">
      <p>{whereFrom(entry)}</p>
      {entry.overrode.map((earlier, index) => (
        <p key={index} class="quiet">
          replaces <Value value={earlier.value} /> of {whereFrom(earlier)}
        </p>
      ))}
    </div>
  );
}

/** Each setting with the file and layer that set it, for one side or two. */
export function ConfigTable({ sides: all }: { sides: readonly Preview[] }): VNode | null {
  const sides = all.filter(({ config }) => config);
  const lines = linesOf(sides);
  if (sides.length === 0) return null;
  if (lines.length === 0)
    return <p class="note">This prompt has no settings, such as a model or a temperature.</p>;
  return (
    <div class="card">
      <table>
        <thead>
          <tr>
            <th scope="col">Setting</th>
            {(all.length > 1 ? sides.map(labelOf) : ["Value and origin"]).map((label, index) => (
              <th key={index} scope="col">
                {label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {lines.map(({ key, entries, differs }) => (
            <tr key={key}>
              <th scope="row">
                <code>{key}</code>
                {differs && <span class="dot" role="img" aria-label="differs" />}
              </th>
              {entries.map((entry, index) => (
                <td key={index} class={differs ? ["first", "second"][index] : undefined}>
                  {entry ? <Value value={entry.value} /> : <span class="quiet">not set</span>}
                  {entry && <Origin entry={entry} />}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
