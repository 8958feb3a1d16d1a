import type lazy from "../../shared/lazy.cjs";

/** The libraries that schemas may need. schema.ts fills it, so that promptconf/llm by itself takes in neither. */
export const libraries: Partial<Pick<typeof lazy, "jsonSchema" | "zod">> = {};
