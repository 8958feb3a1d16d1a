"""Makes up variables that fit each template, from Jinja2's own syntax tree.

Reads a JSON list of {template, files}; writes a list of variable tables.
"""

import json
import sys

import jinja2
from jinja2 import meta, nodes

ENVIRONMENT = jinja2.Environment(extensions=["jinja2.ext.loopcontrols"])


class Shape:
    """What a template does with one value."""

    def __init__(self):
        self.fields = {}
        self.item = None
        self.is_mapping = False
        self.is_number = False

    def element(self):
        self.item = self.item or Shape()
        return self.item

    def sample(self, name):
        if self.is_mapping:
            return {f"{name} key {n}": self.element().sample(f"{name} {n}") for n in (1, 2)}
        if self.fields:
            return {key: shape.sample(f"{name}.{key}") for key, shape in self.fields.items()}
        if self.item:
            return [self.item.sample(f"{name} {n}") for n in (1, 2, 3)]
        return 3 if self.is_number else f'<{name}> "é" & {{{{ x }}}}\nsecond line'


def visit(node, scope, root):
    """Notes how values are used under a node, and returns the node's own shape."""
    if isinstance(node, nodes.Name):
        return scope.get(node.name) or root.fields.setdefault(node.name, Shape())
    if isinstance(node, nodes.Getattr):
        return visit(node.node, scope, root).fields.setdefault(node.attr, Shape())
    if isinstance(node, nodes.Getitem):
        holder = visit(node.node, scope, root)
        if isinstance(node.arg, nodes.Const) and isinstance(node.arg.value, str):
            return holder.fields.setdefault(node.arg.value, Shape())
        visit(node.arg, scope, root)
        return holder if isinstance(node.arg, nodes.Slice) else holder.element()
    if isinstance(node, nodes.Call) and isinstance(node.node, nodes.Getattr):
        holder = visit(node.node.node, scope, root)
        holder.is_mapping |= node.node.attr in ("items", "keys", "values")
        return holder
    if isinstance(node, nodes.For):
        item = visit(node.iter, scope, root).element()
        names = [name.name for name in [node.target, *node.target.find_all(nodes.Name)] if isinstance(name, nodes.Name)]
        inner = {**scope, "loop": Shape(), **{name: Shape() for name in names}, names[-1]: item}
        for child in node.iter_child_nodes(exclude=("iter", "target")):
            visit(child, inner, root)
        return Shape()
    shapes = [visit(child, scope, root) for child in node.iter_child_nodes()]
    if isinstance(node, nodes.Filter) and node.name == "join":
        shapes[0].element()
    if isinstance(node, (nodes.Add, nodes.Sub, nodes.Mul, nodes.Compare)):
        if any(type(constant.value) is int for constant in node.find_all(nodes.Const)):
            for shape in shapes:
                shape.is_number = True
    return Shape()


def variables_for(case):
    root, free, pending = Shape(), set(), [case["template"]]
    for text in pending:
        try:
            tree = ENVIRONMENT.parse(text)
            free |= meta.find_undeclared_variables(tree)
        except jinja2.TemplateSyntaxError:
            continue
        visit(tree, {}, root)
        others = [case["files"].get(name) for name in meta.find_referenced_templates(tree)]
        pending += [other for other in others if other and other not in pending]
    return {name: shape.sample(name) for name, shape in root.fields.items() if name in free}


json.dump([variables_for(case) for case in json.load(sys.stdin)], sys.stdout)
