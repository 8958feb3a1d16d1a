import type { VNode } from "preact";
import { canonicalJson } from "../../../shared/values.js";
import type { ConfigEntry, Preview, Setting } from "../protocol.js";
import { Dot } from "./controls.js";
import { labelOf } from "./place.js";
import { LongText } from "./text.js";

const LAYERS: Record<string, string> = {
  defaults: "defaults",
  parent: "from a parent",
  variant: "variant",
  overrides: "overrides",
  environment: "environment variable",
};

/** One setting, with its entry on each side. */
interface Row {
  readonly key: string;
  readonly entries: readonly (ConfigEntry | undefined)[];
  readonly differs: boolean;
}

export function configRows(sides: readonly Preview[]): Row[] {
  const keys = new Set(sides.flatMap(({ config }) => config?.map(({ key }) => key) ?? []));
  return [...keys].map((key) => {
    const entries = sides.map(({ config }) => config?.find((entry) => entry.key === key));
    const values = new Set(entries.map((entry) => entry && canonicalJson(entry.value)));
    return { key, entries, differs: values.size > 1 };
  });
}

function Value({ value }: Pick<Setting, "value">): VNode {
  const compact = JSON.stringify(value) ?? "null";
  return (
    <code>
      <LongText text={compact.length > 80 ? JSON.stringify(value, null, 2) : compact} />
    </code>
  );
}

function originOf({ source, section, layer }: Setting): string {
  const place = layer === "environment" ? source : `${source} [${section}]`;
  return [place, LAYERS[layer]].filter(Boolean).join(", ");
}

function Origin({ entry }: { entry: ConfigEntry }): VNode {
  return (
    <div class="origin">
      <p>{originOf(entry)}</p>
      {entry.overrode.map((earlier) => (
        <p class="quiet">
          replaces <Value value={earlier.value} /> of {originOf(earlier)}
        </p>
      ))}
    </div>
  );
}

function shownRow({ key, entries, differs }: Row): VNode {
  return (
    <tr key={key}>
      <th scope="row">
        <code>{key}</code>
        {differs && <Dot label="differs" />}
      </th>
      {entries.map((entry, index) => (
        <td class={differs ? ["first", "second"][index] : undefined}>
          {entry ? <Value value={entry.value} /> : <span class="quiet">not set</span>}
          {entry && <Origin entry={entry} />}
        </td>
      ))}
    </tr>
  );
}

/** Each setting with the file and layer that set it, for one side or two. */
export function ConfigTable({ sides: all }: { sides: readonly Preview[] }): VNode | null {
  const sides = all.filter(({ config }) => config);
  const rows = configRows(sides);
  if (sides.length === 0) return null;
  if (rows.length === 0)
    return <p class="note">This prompt has no settings, such as a model or a temperature.</p>;
  const headings = ["Setting", ...(all.length > 1 ? sides.map(labelOf) : ["Value and origin"])];
  return (
    <div class="card">
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>{rows.map(shownRow)}</tbody>
      </table>
    </div>
  );
}
