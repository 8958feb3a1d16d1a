// What a bundle imports by name, if it needs it. Built bundles rely on each name, and on what each part holds.

import * as rt from "../runtime/builtins/helpers.js";
import { installChecker } from "./checker.js";
import type { Part } from "./format.js";

export * from "../runtime/builtins/groups.js";

export const arithmetic: Part = {
  helpers: {
    add: rt.add,
    subtract: rt.subtract,
    multiply: rt.multiply,
    divide: rt.divide,
    floorDivide: rt.floorDivide,
    power: rt.power,
    negate: rt.negate,
    positive: rt.positive,
  },
};

/** It also formats text, which takes far more code than the other operators. */
export const percentOperator: Part = { helpers: { modulo: rt.modulo } };

export const macros: Part = { helpers: { Macro: rt.Macro, missingArgument: rt.missingArgument } };

export const composition: Part = {
  helpers: {
    Blocks: rt.Blocks,
    exported: rt.exported,
    extend: rt.extend,
    importModule: rt.importModule,
    include: rt.include,
    readPrompts: rt.readPrompts,
    renderBlock: rt.renderBlock,
    renderParent: rt.renderParent,
    superBlock: rt.superBlock,
    superPrompt: rt.superPrompt,
  },
};

export const budgets: Part = {
  helpers: { closeOptional: rt.closeOptional, openOptional: rt.openOptional, setBudget: rt.setBudget },
};

export const jsonSchemaChecker: Part = { setUp: installChecker };

/** It holds nothing. A runtime that lacks it would misread listed and included files, and so refuses the bundle. */
export const fileRoles: Part = {};
