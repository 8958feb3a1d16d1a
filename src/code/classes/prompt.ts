import { DEFINITION } from "../../runtime/definition.js";
import type { JsonSchema, SchemaDefinition, StandardSchema } from "../../runtime/schema/standard.js";
import type {
  AsyncRenderArguments,
  PromptConfig,
  PromptMeta,
  PromptNode,
  PromptVariables,
  RenderArguments,
  RenderedPrompt,
} from "../../runtime/types.js";
import { ConfigValueError, messageOf, PromptError } from "../../shared/errors.js";
import { activeTemplate, printIn } from "../parts/in-template.js";
import type { Part, SectionFormat } from "../parts/types.js";
import type { Provider } from "../providers/provider.js";
import { definitionOf } from "./definition.js";
import { locateClass } from "./location.js";
import { labelOf, standaloneNode } from "./standalone.js";

/** What `body` is told of the render. */
export interface BodyContext {
  /** The config after every layer, where `this.config` is only the class's own. */
  readonly config: PromptConfig;
  readonly env: string;
}

/** What a subclass may have. These are not in the class, so that each can be a field or a getter. */
export interface Prompt<Vars extends object = PromptVariables, Reply = unknown> {
  /** Model settings, and whatever else front matter may hold. */
  readonly config?: PromptConfig | undefined;
  readonly meta?: PromptMeta | undefined;
  /** Values for the variables that a render does not give. */
  readonly variables?: { readonly [Name in keyof Vars]?: Vars[Name] | Provider<Vars[Name]> } | undefined;
  readonly inputSchema?: SchemaDefinition | string | undefined;
  readonly responseSchema?: StandardSchema<Reply> | JsonSchema | string | undefined;
  /** Keeps it out of `keys()`. Default: false. */
  readonly isBlock?: boolean | undefined;
  /** The format of its sections. Default: that of the prompt around it, else XML. */
  readonly format?: SectionFormat | undefined;
  /** In place of `body`: a template's text, or its file, as a URL or a path from the class's module. */
  readonly template?: string | URL | undefined;
  /** Parts that the template prints as `{{ blocks.Name }}`. */
  readonly blocks?: Readonly<Record<string, Part>> | undefined;
  /** Makes the prompt. One instance serves every render, so keep nothing of a call on `this`. */
  body?(variables: Vars, context: BodyContext): Part | PromiseLike<Part>;
}

function instanceOf(type: new () => Prompt): Prompt {
  try {
    return new type();
  } catch (cause) {
    if (cause instanceof PromptError) throw cause;
    throw new ConfigValueError(`new ${labelOf(type)}() failed: ${messageOf(cause)}`, {
      remedy: "Correct the class. If its constructor takes arguments, give an instance in its place.",
      cause,
    });
  }
}

/** A prompt that is made in code, with a `body` or a `template`. It renders by itself, or in a manager by `register`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: all that the interface adds is optional
export abstract class Prompt<Vars extends object = PromptVariables, Reply = unknown> {
  /** The name that `discover` registers it under. */
  declare static readonly promptName?: string;
  /** Makes `discover` register it as this variant of the `promptName` that it has or inherits. */
  declare static readonly variantName?: string;

  // Set here and not as methods, which would put the core's insides in this class's type.
  static {
    Object.defineProperty(Prompt.prototype, DEFINITION, {
      value(this: Prompt): unknown {
        return definitionOf(this);
      },
    });
    Object.defineProperty(Prompt, DEFINITION, {
      value(this: new () => Prompt): unknown {
        return definitionOf(instanceOf(this));
      },
    });
  }

  constructor() {
    locateClass(new.target, Prompt);
  }

  /** Renders it with no manager: no file is read, and no environment variable but `ENV_FOR_PROMPTS`. */
  render(...[variables]: RenderArguments<Vars>): RenderedPrompt<Reply, Vars> {
    return standaloneNode(this).render(variables) as unknown as RenderedPrompt<Reply, Vars>;
  }

  /** Like `render`, and awaits an async body, providers and promised variables. */
  async renderAsync(...[variables]: AsyncRenderArguments<Vars>): Promise<RenderedPrompt<Reply, Vars>> {
    return standaloneNode(this).renderAsync(variables) as unknown as Promise<RenderedPrompt<Reply, Vars>>;
  }

  /** A node with some variables given. As a part, it keeps them whatever the prompt around it has. */
  get bind(): PromptNode<Vars, Reply>["bind"] {
    return (variables) => standaloneNode(this).bind(variables) as never;
  }

  /** Lets a template print it as a variable. Anywhere else it would lack its variables, so it throws. */
  toString(): string {
    const template = activeTemplate();
    if (template) return printIn(template, this, labelOf(this));
    throw new ConfigValueError(`${labelOf(this)} was turned into a string, where it has no variables.`, {
      remedy: "Make it a part of its own, or use render(variables).text.",
    });
  }
}
