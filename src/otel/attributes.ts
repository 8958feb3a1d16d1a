import type { RenderedPrompt } from "../runtime/types.js";
import { ConfigValueError } from "../shared/errors.js";

export type Identity = Pick<RenderedPrompt, "name"> &
  Partial<Pick<RenderedPrompt, "revision" | "env" | "variant">>;

export function attributesOf({ name, revision, env, variant }: Identity): Record<string, string> {
  return {
    "gen_ai.prompt.name": name,
    ...(revision && { "gen_ai.prompt.version": revision }),
    ...(env && { "promptconf.environment": env }),
    ...(variant && { "promptconf.variant": variant }),
  };
}

/** Which prompt a result came from, for the span of the model call. It holds no text, variable or secret. */
export function promptAttributes(
  rendered: Pick<RenderedPrompt, "name" | "revision" | "env" | "variant">,
): Record<string, string> {
  if (typeof rendered?.revision === "string" && typeof rendered.env === "string")
    return attributesOf(rendered);
  throw new ConfigValueError("promptAttributes() takes the result of a render.", {
    remedy: "Pass what render() returns, or what renderAsync() resolves to, and not a spread of it.",
  });
}
