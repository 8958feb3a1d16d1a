export { promptAttributes } from "./attributes.js";
export { type InstrumentOptions, instrument } from "./instrument.js";
