"""Several columns of times in one routing: which add up, and which stand in for another."""

import math
from contextlib import suppress

from pymoo_ipps.formats.cells import Row, TimeCell, as_number
from pymoo_ipps.formats.dates import SECONDS
from pymoo_ipps.formats.routing.columns import TOLD, columns_named
from pymoo_ipps.formats.routing.grid import is_blank
from pymoo_ipps.formats.routing.headings import WHOLE_LOT, heading_of
from pymoo_ipps.formats.routing.suggesting.draft import Draft
from pymoo_ipps.shop import InputError


def settle_times(draft: Draft) -> None:
    """Adjust the claims to the times and the waits."""
    claims = draft.claims
    for name in [name for name in ("queue", "wait", "move") if name in claims]:
        if draft.measure(claims[name][0]).pieces and draft.rank(name) != TOLD:
            draft.ask(claims.pop(name)[0], "it is per piece", (name, "it holds once for the lot"))
    others = {column for name, found in claims.items() if name != "time" for column in found}
    meant = (n for n, cell in draft.headings.items() if draft.columns.meaning(cell) == "time")
    unwanted = {n for name in draft.survey.ignore for n in columns_named(draft.header, name)}
    times = [*dict.fromkeys([*claims["time"], *(n for n in meant if n not in others | unwanted)])]
    if len(times) > 1:
        _split_lot_from_piece(draft, times)
        _find_spare(draft, times)


def _split_lot_from_piece(draft: Draft, times: list[int]) -> None:
    """A time per lot beside one per piece adds to it, unless it is worked out from it."""
    claims = draft.claims
    per_piece = [column for column in times if draft.measure(column).pieces]
    per_lot = [column for column in times if draft.measure(column).pieces == WHOLE_LOT]
    if len(per_piece) != 1 or len(per_lot) != 1 or "fixed time" in (*claims, *draft.told):
        return
    (piece,), (lot,) = per_piece, per_lot
    if not set(claims["time"]) <= ({piece} if draft.rank("time") == TOLD else {piece, lot}):
        return
    words = heading_of(draft.headings[lot]).words
    is_total = any(word.startswith(("total", "gesamt", "总")) for word in words)
    if is_total or _is_product(draft, piece, lot):
        # One that is named more surely stays, as "Total time" does where no quantity is in sight.
        if len(claims["time"]) > 1:
            claims["time"] = [piece if "quantity" in claims else lot]
        draft.ignored |= {piece, lot}
        return
    claims["time"], claims["fixed time"] = [piece], [lot]
    if {"per", "/", "pro", "je", "por", "par"}.isdisjoint(words):
        readings = ("fixed time", "it comes on top of theirs"), ("time", "it includes theirs")
        draft.ask(lot, "it is a time for the lot, beside one for its pieces", *readings)


def _is_product(draft: Draft, piece: int, lot: int) -> bool:
    """Whether each lot's time is the quantity times the piece's, perhaps with the set-up."""

    def seconds(row: Row, column: int) -> float:
        if is_blank(cell := row.cells.get(column)) or cell is None:
            return 0
        if isinstance(cell, TimeCell):
            return cell.seconds
        return as_number(cell, None) * SECONDS[draft.measure(column).unit or "min"]

    counts, setups = draft.column("quantity"), draft.column("setup")
    fits = []
    for row in draft.rows[:200]:
        with suppress(InputError, KeyError):
            run = as_number(row.cells[counts], None) * seconds(row, piece)
            totals = (run, run + seconds(row, setups))
            fits.append(any(math.isclose(seconds(row, lot), t, rel_tol=0.02) for t in totals))
    return 2 * sum(fits) > len(fits)


def _find_spare(draft: Draft, times: list[int]) -> None:
    """A manual step has no machine time, but may have a labour time that is measured alike."""
    main, *tied = draft.claims["time"]
    alike = [n for n in times if n != main and draft.measure(n) == draft.measure(main)]
    for other in [] if tied else alike:
        filled = [row for row in draft.rows if not is_blank(row.cells.get(other))]
        gaps = [is_blank(row.cells.get(main)) for row in filled]
        if any(gaps):
            draft.claims.setdefault("spare time", [other])
            if not all(gaps) and draft.rank("time") != TOLD:
                meaning = "that is the time, and the other fills its gaps"
                readings = [(draft.flag("time", n), meaning) for n in (main, other)]
                place = draft.place(None, other)
                draft.survey.questions.ask(place, "it may be the time too", *readings)
