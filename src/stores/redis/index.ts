export type { RedisSourceOptions } from "./options.js";
export { redisSource } from "./source.js";
