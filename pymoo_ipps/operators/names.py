"""Operators written as text, as on the command line and in TOML: ``PPX(prob=0.5)``."""

import ast
import re
from collections.abc import Mapping
from typing import Any

from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection

from pymoo_ipps import operators
from pymoo_ipps.lazy import load
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

_KINDS = {
    "sampling": Sampling,
    "selection": Selection,
    "crossover": Crossover,
    "mutation": Mutation,
    "eliminate_duplicates": DuplicateElimination,
}


def with_operators(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """An algorithm's keywords, with an operator in place of each name of one."""
    made = dict(parameters)
    for keyword, given in parameters.items():
        is_names = isinstance(given, list) and given and all(isinstance(x, str) for x in given)
        if keyword in _KINDS and (isinstance(given, str) or is_names):
            text = "+".join(given) if is_names else given
            try:
                made[keyword] = _operator(keyword, text)
            except (SyntaxError, ValueError, TypeError, ImportError, AttributeError) as error:
                cause = error.msg if isinstance(error, SyntaxError) else error
                raise InputError(f"{keyword}={text}: {cause}") from error
        elif keyword in ("crossover", "mutation") and isinstance(given, int | float | list | dict):
            raise InputError(f"{keyword} must be an operator or its name, not {given!r:.80}")
    return made


def _operator(keyword: str, text: str) -> Any:
    # In Python's syntax, module:name becomes module.name.
    tree = ast.parse(re.sub(r"(?<=\w):(?=\w)", ".", text.strip()), mode="eval")
    if not isinstance(made := _made(tree.body, _KINDS[keyword]), _KINDS[keyword]):
        raise InputError(f"that is no {keyword}; known are {', '.join(_known(_KINDS[keyword]))}")
    return made


def _made(node: ast.expr, kind: type) -> Any:
    match node:
        case ast.BinOp(op=ast.Add()):
            parts = [_made(node.left, kind), _made(node.right, kind)]
            is_sum = isinstance(node.left, ast.BinOp)
            return operators.CombinedMutation(
                *(parts[0].mutations if is_sum else parts[:1]), parts[1]
            )
        case ast.Call():
            keywords = {str(one.arg): _made(one.value, kind) for one in node.keywords}
            return _class(node.func, kind)(*(_made(one, kind) for one in node.args), **keywords)
        case ast.Name(id="true" | "false"):
            return node.id == "true"
        case ast.Name() | ast.Attribute():
            return _class(node, kind)()
    return ast.literal_eval(node)


def _class(node: ast.expr, kind: type) -> Any:
    module, _, name = ast.unparse(node).rpartition(".")
    classes = {one.lower(): one for one in _known(object)}
    if not module and name.lower() not in classes:
        hint = suggestion(name, _known(kind)) or f"; known are {', '.join(_known(kind))}"
        raise InputError(f"unknown operator {name!r}{hint}")
    found = load(f"{module}:{name}") if module else getattr(operators, classes[name.lower()])
    if not (isinstance(found, type) and issubclass(found, tuple(_KINDS.values()))):
        raise InputError(f"{name} is no class of pymoo operators")
    return found


def _known(kind: type) -> list[str]:
    found = ((name, getattr(operators, name)) for name in operators.__all__)
    return [name for name, one in found if isinstance(one, type) and issubclass(one, kind)]
