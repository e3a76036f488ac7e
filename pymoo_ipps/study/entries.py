"""The cells of a study's tables: averages, their marks, and the legends that explain them."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf, log10
from typing import NamedTuple

from pymoo_ipps.study.indicators import INDICATORS, MAXIMISED
from pymoo_ipps.study.measurements import Row, shortfall
from pymoo_ipps.study.permutation_tests import ALPHA
from pymoo_ipps.study.statistics import SPREADS
from pymoo_ipps.study.study import Study

SIGNS = {"better": "+", "worse": "−"}


class Entry(NamedTuple):
    """A cell, which may be the best, or significantly worse than the best.

    ``remark`` is its `shortfall`, and ``sign`` tells how the control compares with it.
    """

    text: str
    best: bool = False
    worse: bool = False
    remark: str = ""
    sign: str = ""

    @property
    def mark(self) -> str:
        """The outcome of its test."""
        return self.sign or "†" * self.worse

    @property
    def tail(self) -> str:
        """What follows the text and its mark."""
        return f" [{self.remark}]" if self.remark else ""

    @property
    def plain(self) -> str:
        """All of it for where there is no bold, which becomes a star."""
        return " ".join(filter(None, [self.text, "*" * self.best, self.mark])) + self.tail


def averages_legend(study: Study) -> str:
    """What a cell's two numbers are."""
    return "Median (IQR)" if study.analysis.average == "median" else "Mean ± standard deviation"


def marks_legend(study: Study, bold: str = "Bold") -> str:
    """What bold and the marks in the cells mean."""
    control, best = study.analysis.control, f"{bold}: the best {study.analysis.average}."
    used = sorted({row["test"] for row in study.tests} - {"exact sign test"})
    names = " or ".join(used) or "Wilcoxon rank-sum test"
    test = f"two-sided {names}, Holm's correction over {{}} on each instance, α = {{}}"
    if control is None:
        return f"{best} †: significantly worse than that ({test.format('all pairs', ALPHA)})."
    return (
        f"{best} +: {control} is significantly better than this rival; −: significantly worse; "
        f"=: no significant difference ({test.format('the rivals', ALPHA)})."
    )


def compared(study: Study, indicator: str) -> dict[str, list[Entry]]:
    """For each instance that has the indicator, a cell for each algorithm."""
    verdicts = {
        (test["instance"], test["algorithm"], test["against"]): test["verdict"]
        for test in study.tests
        if test["indicator"] == indicator
    }
    control, column = study.analysis.control, f"{indicator}_{study.analysis.average}"

    def entries(instance: str, rows: dict[str, Row]) -> Iterator[Entry]:
        values = {a: r[column] for a, r in rows.items() if r[column] is not None and _found_any(r)}
        pick, worst = (max, 0) if indicator in MAXIMISED else (min, inf)
        top = pick(values.values(), default=worst)
        best = [label for label, value in values.items() if value == top != worst]
        for label, row in rows.items():
            beaten = any(
                verdicts.get((instance, one, label)) == "better"
                or verdicts.get((instance, label, one)) == "worse"
                for one in best
            )
            verdict = verdicts.get((instance, control, label))
            yield Entry(
                _average_text(study, row, indicator, [*values.values()]),
                label in best,
                beaten and label not in best and control is None,
                "" if row["runs"] + row["missing"] in _lost(row) else shortfall([row]),
                SIGNS.get(verdict, "=") if verdict else "",
            )

    return {
        instance: [*entries(instance, rows)]
        for instance, rows in summaries(study).items()
        if indicator in study.indicators(instance)
    }


def summaries(study: Study) -> dict[str, dict[str, Row]]:
    """The rows of the summary by instance and algorithm."""
    rows: dict[str, dict[str, Row]] = {instance: {} for instance in study.instances}
    for row in study.summary:
        rows[row["instance"]][row["algorithm"]] = row
    return rows


def seconds_text(study: Study, row: Row) -> str:
    """The run time in a row of the summary, to three digits."""
    average, spread = _average_of(study, row, "seconds")
    if average is None:
        return "–"
    decimals = 3 - min(3, len(str(int(average)).lstrip("0")))
    return _both(study, f"{average:.{decimals}f}", spread is not None and f"{spread:.{decimals}f}")


def _lost(row: Row) -> tuple[int, int]:
    return row["infeasible"], row["failed"]


def _found_any(row: Row) -> bool:
    return bool(sum(_lost(row)) < row["runs"])


def _average_of(study: Study, row: Row, column: str) -> tuple[float | None, float | None]:
    average = study.analysis.average
    return row[f"{column}_{average}"], row[f"{column}_{SPREADS[average]}"]


def _both(study: Study, average: str, spread: str | bool) -> str:
    form = "{} ({})" if study.analysis.average == "median" else "{} ± {}"
    return form.format(average, spread) if spread else average


def _average_text(study: Study, row: Row, indicator: str, rivals: Sequence[float]) -> str:
    def text(value: float) -> str:
        if indicator == "value" or value == inf:
            return number(value, rivals)
        return f"{value:.4f}" if indicator in INDICATORS else f"{value:.4g}"

    average, spread = _average_of(study, row, indicator)
    if row["runs"] and not _found_any(row):
        return "infeasible" if row["infeasible"] else "failed"
    if average is None:
        return "–"
    return _both(study, text(average), spread is not None and text(spread))


def number(value: float | None, rivals: Iterable[float | None] = ()) -> str:
    """An objective value, to six digits, all whole ones, or as many as tell it from rivals."""
    if value is None or value == inf:
        return "–" if value is None else "∞"
    others = [rival for rival in rivals if rival is not None and rival != value]
    digits = max(6, int(log10(abs(value) + 1)) + 1)
    while digits < 15 and f"{value:.{digits}g}" in (f"{other:.{digits}g}" for other in others):
        digits += 1
    return f"{value:.{digits}g}"
