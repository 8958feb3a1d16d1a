export { defaultOf, referencedBy } from "../../shared/json-schema.js";
