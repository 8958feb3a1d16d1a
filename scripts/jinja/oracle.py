"""Renders cases with Jinja2, set up with promptconf's departures in printing and strictness.

Reads a JSON list of {template, variables, files, options}; writes a list of {text} or {error}.
"""

import json
import sys
from collections.abc import Iterator, MappingView
from functools import wraps

import jinja2
from jinja2 import nodes, runtime


class Strict(jinja2.StrictUndefined):
    """Fails when it is used, but may be tested."""

    def __bool__(self):
        return False


def plain(value):
    if isinstance(value, jinja2.Undefined):
        value._fail_with_undefined_error()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e21:
        return int(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, range, MappingView)):
        return [plain(item) for item in value]
    return value


def to_json(value, indent=None, ensure_ascii=False):
    separators = (",", ": " if indent else ":")
    return json.dumps(plain(value), ensure_ascii=ensure_ascii, indent=indent or None, separators=separators)


def to_text(value):
    if value is None:
        return ""
    if isinstance(value, (str, jinja2.Undefined)):
        return str(value)
    if isinstance(value, float):
        return str(plain(value))
    return to_json(value)


def printing_first(function):
    """The filter, with its value turned into text our way instead of by str()."""
    position = 1 if hasattr(function, "jinja_pass_arg") else 0

    @wraps(function)
    def wrapper(*args, **kwargs):
        args = list(args)
        if not isinstance(args[position], str):
            args[position] = to_text(args[position])
        return function(*args, **kwargs)

    return wrapper


def eager(function):
    """The filter, giving a list where it gave a generator."""

    @wraps(function)
    def wrapper(*args, **kwargs):
        result = function(*args, **kwargs)
        return list(result) if isinstance(result, Iterator) else result

    return wrapper


@jinja2.pass_environment
def join(environment, value, d="", attribute=None):
    read = jinja2.filters.make_attrgetter(environment, attribute)
    return to_text(d).join(to_text(read(item)) for item in value)


def not_constant(*_):
    raise nodes.Impossible()


runtime.str_join = lambda values: "".join(map(to_text, values))
nodes.Concat.as_const = not_constant

FILTERS = {name: eager(function) for name, function in jinja2.filters.FILTERS.items()}
for name in "string safe upper lower capitalize title trim center replace indent wordcount e escape forceescape".split():
    FILTERS[name] = printing_first(FILTERS[name])
FILTERS.update(tojson=to_json, join=join)


def answer(case):
    options = case.get("options", {})
    environment = jinja2.Environment(
        loader=jinja2.DictLoader(case.get("files", {})),
        undefined=jinja2.Undefined if options.get("undefined") == "empty" else Strict,
        trim_blocks=options.get("trimBlocks", False),
        lstrip_blocks=options.get("lstripBlocks", False),
        finalize=jinja2.pass_context(lambda _, value: to_text(value)),
        optimized=False,
        extensions=["jinja2.ext.loopcontrols"],
    )
    environment.filters = FILTERS
    try:
        return {"text": environment.from_string(case["template"]).render(case.get("variables", {}))}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


if __name__ == "__main__":
    json.dump([answer(case) for case in json.load(sys.stdin)], sys.stdout)
