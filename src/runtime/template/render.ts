import type { Output, RenderOptions, Template, Variables } from "./contract.js";
import { failure } from "./failure.js";
import { features } from "./features.js";
import { Context, Frame } from "./frame.js";
import type { Piece } from "./pieces.js";
import { Sink } from "./sink.js";
import { activate, Render } from "./state.js";

/** Renders a template. Whatever goes wrong is a `PromptError`. */
export function renderTemplate(template: Template, variables: Variables, options: RenderOptions): Output {
  const frame = new Frame(template, new Context(variables));
  const sink = new Sink();
  const render = new Render(template, variables, options);
  const outer = activate(render);
  try {
    const text = template.compiled.program.root(frame, sink, "");
    sink.hasRoles ||= render.hasRoles;
    const result = sink.finish(text);
    if (render.fitting) return render.fitting.finish(result);
    if (typeof result === "string") return { text: result, messages: undefined };
    return features.assemble(result.pieces as Piece[], result.hasRoles);
  } catch (thrown) {
    throw failure(thrown, frame, 0);
  } finally {
    activate(outer);
  }
}
