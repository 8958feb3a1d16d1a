import { conflictMarkers } from "./rules/conflict-markers.js";
import { deadDefault } from "./rules/dead-default.js";
import { dottedEnv } from "./rules/dotted-env.js";
import { blankTurn, emptyTurn } from "./rules/empty-turn.js";
import { foreignName } from "./rules/foreign-name.js";
import {
  foreignPlaceholder,
  positionalPlaceholder,
  unfilledPlaceholder,
} from "./rules/foreign-placeholder.js";
import { foreignRoles } from "./rules/foreign-roles.js";
import { javascriptCall } from "./rules/javascript-call.js";
import { misspeltSetting } from "./rules/misspelt-setting.js";
import { nearField, nearVariable } from "./rules/near-variable.js";
import { otherEnvironment } from "./rules/other-environment.js";
import { referenceAsText } from "./rules/reference-as-text.js";
import { schemaFileKeyword, schemaKeyword } from "./rules/schema-keyword.js";
import { sectionAsData } from "./rules/section-as-data.js";
import { smallBudget } from "./rules/small-budget.js";
import { pastedEscape } from "./rules/stray-escape.js";
import { unfitValue } from "./rules/unfit-value.js";
import { unrenderedTag } from "./rules/unrendered-tag.js";

export { callOf } from "./call.js";

/** The rules that a bundle leaves out, since its build has run them on the same files. */
export const AUTHORING = {
  catalog: [schemaFileKeyword, dottedEnv],
  key: [schemaKeyword, referenceAsText, unrenderedTag],
  prompt: [misspeltSetting, deadDefault, sectionAsData],
  template: [
    conflictMarkers,
    foreignPlaceholder,
    positionalPlaceholder,
    foreignName,
    foreignRoles,
    pastedEscape,
  ],
  call: [unfilledPlaceholder, javascriptCall, nearVariable, nearField, unfitValue, blankTurn],
  output: [emptyTurn],
  otherEnvironment: [otherEnvironment],
  budget: [smallBudget],
};
