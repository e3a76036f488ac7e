"""The colours of jobs and marks."""

from collections.abc import Iterable
from colorsys import hls_to_rgb
from itertools import chain, count

INK = "#222222"
CHANGE = "#5f6368"
SETUP = "#8c510a"
CLOSED = "#ececec"
ALERT = "#c62828"

MOST_LEGEND_COLOURS = 30

# Light enough for dark lettering. None is grey, which stands for changes and downtime.
_FILLS = (
    "#6fa8dc #ffa64d #74c476 #f47c7c #b294d6 #f5dc50 #4fc9c4 #f7a8d3 #c49a6c #b9d44a "
    "#c3dcf7 #ffd9ad #c2ebbc #d873c0 #8c8ff0 #d1a915 #b0f0ee #e3d0f5 #3fae8f #e8825a"
)


def fill_colours(names: Iterable[str]) -> dict[str, str]:
    """A light colour for each job or machine, by its position."""
    return dict(zip(names, chain(_FILLS.split(), map(_spread, count())), strict=False))


def _spread(index: int) -> str:
    # Steps of the golden ratio keep successive hues far apart.
    parts = hls_to_rgb(index * 0.618034 % 1, (0.62, 0.72, 0.82)[index % 3], 0.6)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
