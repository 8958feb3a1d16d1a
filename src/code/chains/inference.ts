import type { StandardSchema } from "../../runtime/schema/standard.js";
import type { PromptVariables, RenderedPrompt } from "../../runtime/types.js";
import type { ChainResult } from "./types.js";

// What the compiler can tell of a chain from its steps.

type IsAny<Type> = 0 extends 1 & Type ? true : false;
type Nothing = Record<never, never>;

type Instance<Given> = Given extends new () => infer Made ? Made : Given;
type Target<Step> = Step extends { readonly prompt: infer Inner } ? Instance<Inner> : Instance<Step>;

type Rendering<Reply, Vars extends object> = { render(...variables: never): RenderedPrompt<Reply, Vars> };

/** A prompt that takes any variables leaves the chain open, and one that takes none adds nothing. */
type Asked<Vars> =
  IsAny<Vars> extends true
    ? PromptVariables
    : string extends keyof Vars
      ? [Vars[keyof Vars]] extends [never]
        ? Nothing
        : Vars
      : Vars extends unknown
        ? Omit<Vars, "__result__">
        : never;

type VariablesOfTarget<Given> = Given extends { readonly "~variables"?: infer Vars; invoke: unknown }
  ? Vars
  : Given extends Rendering<unknown, infer Vars>
    ? Asked<Vars>
    : PromptVariables;

type VariablesOfStep<Step> = IsAny<Step> extends true ? PromptVariables : VariablesOfTarget<Target<Step>>;

type Has<Step, Callback extends string> =
  IsAny<Step> extends true ? false : Callback extends keyof Step ? true : false;

/** All that the steps ask for. From the first callback on they are optional, since it may give them. */
export type VariablesOf<Steps> = Steps extends readonly [infer First, ...infer Rest]
  ? true extends Has<First, "before">
    ? Partial<VariablesOfStep<First> & VariablesOf<Rest>>
    : VariablesOfStep<First> &
        (true extends Has<First, "after"> ? Partial<VariablesOf<Rest>> : VariablesOf<Rest>)
  : Steps extends readonly []
    ? Nothing
    : PromptVariables;

/** Only a class that states no schema and no reply is known to give text. Settings may give a node a schema. */
type ResultOfTarget<Given> = Given extends { invoke(...given: never): Promise<ChainResult<infer Result>> }
  ? Result
  : Given extends { readonly responseSchema: StandardSchema<infer Reply> }
    ? Reply
    : Given extends Rendering<infer Reply, infer _Vars>
      ? unknown extends Reply
        ? Given extends { readonly responseSchema: unknown }
          ? unknown
          : string
        : Reply
      : unknown;

/** The last step's result. A callback may end on any other, or replace it. */
export type ResultOf<Steps extends readonly unknown[]> = true extends {
  [Index in keyof Steps]: Has<Steps[Index], "before" | "after">;
}[number]
  ? unknown
  : Steps extends readonly [...unknown[], infer Last]
    ? IsAny<Last> extends true
      ? unknown
      : ResultOfTarget<Target<Last>>
    : unknown;
