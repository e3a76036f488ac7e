"""Write a linear programme as free MPS, or in CPLEX's LP format."""

from collections.abc import Callable, Iterator

from pymoo_ipps.exact.backends.expressions import Linear
from pymoo_ipps.exact.backends.linear_backend import LinearBackend

_TERMS_A_LINE = 6


def _terms(expression: Linear) -> list[tuple[int, int]]:
    return [(index, factor) for index, factor in expression.coefficients.items() if factor]


def _lp_lines(model: LinearBackend, costs: dict[int, float], note: str) -> Iterator[str]:
    names = [variable.name for variable in model.variables]
    value = " ".join(f"{cost:+} {names[index]}" for index, cost in costs.items())
    yield from (f"\\ {note}", "Minimize", f" value: {value}", "Subject To")
    for number, (expression, is_equation) in enumerate(model.rows):
        terms = [f"{factor:+d} {names[index]}" for index, factor in _terms(expression) or [(0, 0)]]
        yield f" c{number}:"
        for first in range(0, len(terms), _TERMS_A_LINE):
            yield "  " + " ".join(terms[first : first + _TERMS_A_LINE])
        yield f"  {'=' if is_equation else '<='} {-expression.constant}"
    yield "Bounds"
    yield from (f" {low} <= {name} <= {high}" for name, low, high, _ in model.variables)
    yield "General"
    yield from (f" {name}" for name, _, _, whole in model.variables if whole)
    yield "End"


def _mps_lines(model: LinearBackend, costs: dict[int, float], note: str) -> Iterator[str]:
    yield from (f"* {note}", "NAME ipps", "ROWS", " N value")
    columns: list[list[str]] = [[] for _ in model.variables]
    for index, cost in costs.items():
        columns[index].append(f"value {cost!r}")
    for number, (expression, is_equation) in enumerate(model.rows):
        yield f" {'E' if is_equation else 'L'} c{number}"
        for index, factor in _terms(expression):
            columns[index].append(f"c{number} {factor}")
    yield "COLUMNS"
    for wanted in (False, True):
        yield from [" first 'MARKER' 'INTORG'"] * wanted
        for (name, _, _, whole), entries in zip(model.variables, columns, strict=True):
            if whole == wanted:
                yield from (f" {name} {entry}" for entry in entries or ["value 0"])
    yield from (" last 'MARKER' 'INTEND'", "RHS")
    for number, (expression, _) in enumerate(model.rows):
        if expression.constant:
            yield f" rhs c{number} {-expression.constant}"
    yield "BOUNDS"
    for name, low, high, _ in model.variables:
        yield from (f" LO bounds {name} {low}", f" UP bounds {name} {high}")
    yield "ENDATA"


# By suffix. Each takes the model, the cost of some variables by index, and a line of comment.
WRITERS: dict[str, Callable[[LinearBackend, dict[int, float], str], Iterator[str]]] = {
    ".mps": _mps_lines,
    ".lp": _lp_lines,
}
