// Valid Jinja that does not do what a JavaScript programmer expects.
import type { CompileWarning } from "../runtime/template/contract.js";
import { LOOP_COUNTERS } from "../runtime/template/loop.js";
import type { Expression } from "./syntax/nodes.js";
import { argumentsOf, isName, textOfLiteral } from "./syntax/tree.js";

type Pitfall = CompileWarning | undefined;

/** For a value that is set, chosen or passed on. One that is printed as it is, as in `{{ "{{ a }}" }}`, is an escape. */
export function tagInString(node: Expression | undefined): Pitfall {
  const [tag, name] = /(?:\{\{|\$\{) ?([a-z_][\w.]*) ?\}\}?/.exec((node && textOfLiteral(node)) ?? "") ?? [];
  if (!node || !tag) return undefined;
  const remedy = `Join the parts, as in "Hello " ~ ${name}. If it is meant as text, add {# promptconf-silence PROMPT_TAKEN_AS_WRITTEN #}.`;
  return { problem: `${tag} is not rendered inside a string.`, remedy, offset: node.colno };
}

function firstTag(values: readonly (Expression | undefined)[]): Pitfall {
  return values.map(tagInString).find(Boolean);
}

export function pitfallOf(node: Expression): Pitfall {
  const offset = node.colno;
  switch (node.typename) {
    case "Or": {
      const [operator, compared] = (node.left.typename === "Compare" && node.left.rest[0]) || [];
      const [one, other] = [compared && textOfLiteral(compared), textOfLiteral(node.right)];
      if (!operator?.startsWith("==") || !one || !other) return tagInString(node.right);
      const remedy = `Write value in ${JSON.stringify([one, other])}.`;
      return {
        problem: `This is always true, since "${other}" is not compared with anything.`,
        remedy,
        offset,
      };
    }
    case "Member": {
      const key = isName(node.target, "loop") && textOfLiteral(node.key);
      if (!key || LOOP_COUNTERS.has(key) || /^(?:previtem|nextitem|cycle|changed)$/.test(key))
        return undefined;
      const remedy = `It has ${[...LOOP_COUNTERS].join(", ")}, previtem and nextitem.`;
      return { problem: `A loop has no "${key}".`, remedy, offset };
    }
    case "Conditional":
      return firstTag([node.value, node.otherwise]);
    case "Call":
      return node.target.typename === "Symbol" ? firstTag(argumentsOf(node.args)) : undefined;
    case "Filter":
      return node.name === "default" ? firstTag(node.args.positional) : undefined;
    default:
      return undefined;
  }
}

export function lostAssignment(name: string, offset: number): CompileWarning {
  return {
    problem: `This does not see what the loop sets "${name}" to, since a set in a loop lasts for one step.`,
    remedy: `Write {% set state = namespace(${name}=…) %} before the loop, and use state.${name} throughout.`,
    offset,
  };
}
