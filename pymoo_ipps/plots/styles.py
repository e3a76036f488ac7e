"""A colour, a marker and dashes for each label, which it keeps from picture to picture."""

import re
import zlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from matplotlib.colors import is_color_like
from matplotlib.markers import MarkerStyle

from pymoo_ipps.shop import InputError


class Style(NamedTuple):
    """How one algorithm is drawn."""

    colour: str
    marker: str
    dashes: str


# The usual algorithms have Okabe and Ito's colours, which stay apart for colour-blind readers.
_USUAL = {
    "mopso": Style("#0072b2", "o", "-"),
    "nsga2": Style("#d55e00", "s", "--"),
    "nsga3": Style("#009e73", "^", "-."),
    "memetic": Style("#cc79a7", "D", ":"),
    "moead": Style("#e69f00", "v", "--"),
    "spea2": Style("#56b4e9", "<", "-."),
    "smsemoa": Style("#999933", ">", ":"),
    "random": Style("#777777", "X", "-"),
}
_COLOURS = (
    "#332288 #882255 #e6194b #8c510a #911eb4 #00767a #f032e6 #4d7c0f #4363d8 #b8860b #ff7f6b "
    "#2f4f4f #8f6fd6"
)
_OTHERS = [
    Style(colour, "ph*dPH8"[k % 7], ("-", "--", "-.", ":")[k % 4])
    for k, colour in enumerate(_COLOURS.split())
]


def styles_of(
    labels: Iterable[str],
    colours: Mapping[str, str] | None = None,
    markers: Mapping[str, str] | None = None,
) -> dict[str, Style]:
    """By each label's own text. Where two would get one style, the later by alphabet gives way."""
    labels, chosen = [*labels], dict[str, Style]()
    keys = {label: _key(str(label)) for label in labels}
    wishes = {}
    for label in labels:
        first = zlib.crc32(str(label).encode(errors="replace")) % len(_OTHERS)
        usual = [_USUAL[keys[label]]] if keys[label] in _USUAL else []
        wishes[label] = [*usual, *_OTHERS[first:], *_OTHERS[:first], *_USUAL.values()]
    for rank in range(len(_OTHERS) + len(_USUAL)):  # all get their first wish that can
        for label in sorted((one for one in labels if one not in chosen), key=str):
            if wishes[label][rank] not in chosen.values():
                chosen[label] = wishes[label][rank]
    styles = {label: chosen.get(label, wishes[label][0]) for label in labels}
    for field, given in (("colour", colours), ("marker", markers)):
        for label, value in (given or {}).items():
            if label not in styles:
                raise InputError(f"{field}s: {label!r} is not one of {', '.join(map(str, labels))}")
            if not (is_color_like if field == "colour" else _is_marker)(value):
                raise InputError(f"{field}s: Matplotlib knows no {field} {value!r}")
            styles[label] = styles[label]._replace(**{field: value})
    return styles


def label_colours(labels: Iterable[str]) -> dict[str, str]:
    """The colours of `styles_of`."""
    return {label: style.colour for label, style in styles_of(labels).items()}


def _key(label: str) -> str:
    """NSGA-II is nsga2. A front without a label is drawn in the first style."""
    letters = re.sub(r"[\W_]", "", label.lower()) if label else "mopso"
    return letters.replace("iii", "3").replace("ii", "2")


def _is_marker(value: str) -> bool:
    try:
        return bool(MarkerStyle(value))
    except (ValueError, TypeError):
        return False
