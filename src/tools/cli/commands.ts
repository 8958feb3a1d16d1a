import { addBuild } from "./build.js";
import { addCheck } from "./check.js";
import { addContract } from "./contract.js";
import { addDiff } from "./diff.js";
import { addExport } from "./export.js";
import { addGet } from "./get.js";
import { addImport } from "./import.js";
import { addInit } from "./init/index.js";
import { addInspect } from "./inspect.js";
import { addList } from "./list.js";
import { addPublish } from "./publish.js";
import { addReleases } from "./releases.js";
import { addRender } from "./render.js";
import { addRollback } from "./rollback.js";
import { addStudio } from "./studio.js";
import { addTest } from "./test.js";
import { addTypes } from "./types.js";

/** In the order that `--help` lists them. */
export const COMMANDS = [
  addInit,
  addImport,
  addList,
  addRender,
  addGet,
  addInspect,
  addCheck,
  addTest,
  addDiff,
  addTypes,
  addContract,
  addExport,
  addBuild,
  addStudio,
  addPublish,
  addReleases,
  addRollback,
];
