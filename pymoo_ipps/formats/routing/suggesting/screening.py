"""Give up the claims of columns whose heading or cells show them to be something else."""

from collections.abc import Iterable

from pymoo_ipps.formats.cells import NOT_COMPUTED, Cell, CellError, DateCell
from pymoo_ipps.formats.routing.columns import GUESS, TOLD
from pymoo_ipps.formats.routing.grid import as_flag, is_number
from pymoo_ipps.formats.routing.headings import heading_of
from pymoo_ipps.formats.routing.suggesting.draft import Draft

_MASSES = {"kg", "kgs", "g", "t", "lb", "lbs", "oz", "ton", "tons", "tonnes", "gram", "grams"}


def screen(draft: Draft) -> None:
    """Go through the optional columns that the user has not named."""
    claims, missing = draft.claims, draft.columns.missing
    for name, (column, *_) in [*claims.items()]:
        others = dict.fromkeys(claims.keys() - {name})
        is_needed = missing(others, draft.told) != missing(claims, draft.told)
        if draft.rank(name) == TOLD or is_needed or column not in draft.meanings:
            continue
        cells, heading = draft.distinct(column), heading_of(draft.headings.get(column))
        kind, is_guess = draft.kinds[name], draft.rank(name) >= GUESS
        has_no_numbers = cells and NOT_COMPUTED not in cells and not has_digits(cells)
        lacks_numbers = has_no_numbers and kind not in ("id", "flag")
        if name in draft.columns.on_request or (is_guess and not cells):
            del claims[name]
        elif name == "weight" and _MASSES.intersection(heading.words):
            draft.ignored |= {*claims.pop(name)}
        elif name == "done" and draft.measure(column).form == "%" and "progress" in draft.kinds:
            claims["progress"] = claims.pop(name)
        elif kind == "flag" and is_guess and not holds_flags(draft, column):
            del claims[name], draft.meanings[column]
        elif lacks_numbers and (is_guess or name in ("setup", "power")):
            if name == "setup" and "family" in draft.kinds.keys() - claims.keys():
                draft.ask(column, "it holds no times", ("family", "it names set-up families"))
            if name != "count":  # which may be "unlimited"
                draft.ignored |= {*claims.pop(name)}
        elif name == "worker" and is_guess and all(map(is_number, cells)) and not heading.ending:
            draft.ask(claims.pop(name)[0], "it looks like a head count", (name, "it names workers"))
    if "open quantity" in claims and "quantity" not in claims:
        claims["quantity"] = claims.pop("open quantity")
    if "done quantity" in claims and "quantity" not in claims:
        draft.ask(claims.pop("done quantity")[0], "no column says how many are wanted")


def has_digits(cells: Iterable[Cell | None]) -> bool:
    """Whether any of the cells has one."""
    return any(char.isdecimal() for cell in cells for char in str(cell)[:40])


def holds_flags(draft: Draft, column: int) -> bool:
    """Whether its cells are all yes or no."""
    cells = draft.distinct(column)
    try:
        is_short = all(len(str(cell)) < 6 and not isinstance(cell, DateCell) for cell in cells)
        return is_short and bool([*map(as_flag, cells)])
    except CellError:
        return False
