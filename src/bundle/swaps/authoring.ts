import type * as real from "../../lint/authoring.js";

export const AUTHORING: typeof real.AUTHORING = {
  catalog: [],
  key: [],
  prompt: [],
  template: [],
  call: [],
  output: [],
  otherEnvironment: [],
  budget: [],
};

export function callOf(): void {}
