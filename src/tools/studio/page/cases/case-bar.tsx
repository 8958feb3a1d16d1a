import type { VNode } from "preact";
import { Button, type Option, Select } from "../controls.js";
import { isEdited } from "../form-state.js";
import { type CaseProps, SaveCase } from "./save-case.js";

/** Fills the form from a case, and saves it as one. */
export function CaseBar(props: CaseProps): VNode {
  const { form, list } = props;
  const { picked } = form.state;
  const cases = list?.cases ?? [];
  const pick = (name: string): void => form.pick(cases.find((one) => one.name === name));
  const edited = picked && isEdited(form.state) ? picked.name : undefined;
  const options: Option[] = [["", picked ? "No case" : "Pick a case"], ...cases.map(({ name }) => name)];
  if (edited !== undefined) options.push([edited, `${edited} (edited)`]);
  return (
    <div class="case-bar">
      {(cases.length > 0 || picked) && (
        <Select aria-label="Case" options={options} value={picked?.name ?? ""} onChange={pick} />
      )}
      <SaveCase {...props} />
      {edited !== undefined && <Button class="link" label="Reset" onClick={() => pick(edited)} />}
    </div>
  );
}
