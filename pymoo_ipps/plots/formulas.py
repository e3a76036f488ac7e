"""Maths between dollar signs in a label."""

import re
from functools import cache

from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from pymoo_ipps.shop import InputError

FORMULA = re.compile(r"(\$(?:[^$\\]|\\.)+\$)")
_POINTS = 10


def formulas_in(label: str) -> dict[str, float]:
    """Each formula of a label with its width in em. InputError tells of one that is no maths."""
    widths = {}
    for formula in FORMULA.findall(label):
        try:
            widths[formula] = _width(formula)
        except ValueError as error:
            cause = re.sub(r"^\w+: |\s*\(at char.*", "", str(error).strip().splitlines()[-1])
            raise InputError(f"label {label!r}: {formula} is no valid maths: {cause}") from None
    return widths


@cache
def _width(formula: str) -> float:
    font = FontProperties(size=_POINTS, math_fontfamily="cm")
    return float(MathTextParser("path").parse(formula, 72, font).width) / _POINTS
