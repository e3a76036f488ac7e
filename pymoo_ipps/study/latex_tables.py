"""Set a table so that it fits LaTeX's article class, in one column or two, with only booktabs.

Nothing is scaled down. Cells go on several lines, and what is still too wide or too long is
continued in further floats.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from math import ceil

from pymoo_ipps.study.entries import Entry
from pymoo_ipps.study.latex_text import NOTHING, Piece, letters_of
from pymoo_ipps.study.tables import Table

# In em of the 8-point font, which is 8.5 pt. The class has 345 pt by 541 pt or more; with two
# columns, each has 229 pt and the page 469 pt.
WIDTHS = {None: 40.4, "column": 26.8, "page": 55.0}
_GAP, _WIDEST_GAP = 0.8, 1.6
_LINES = 55  # of 9.5 pt
_CAPTION_LETTERS, _CAPTION_LINE, _LEGEND_LETTERS = 1.48, 1.55, 2.1  # a caption may have 12 points
_LONGEST_WORD, _SHORT_LABEL = 12, 6  # em
_AVERAGE = re.compile(r"([-+.\de∞]{1,24}) (\([-+.\de∞]{1,24}\)|± [-+.\de∞]{1,24})")  # and spread
_SPACE = Piece(" ", 0.34)
_MARKS = {
    "†": Piece(r"$^\dagger$", 0.5),
    **{sign: Piece(f"$^{source}$", 0.73) for sign, source in zip("+−=", "+-=", strict=True)},
}
_PREAMBLE = (
    r"\centering\fontsize{8}{9.5}\selectfont",
    r"\def\stack[#1]#2#3{\begin{tabular}[#1]{@{}#2@{}}#3\end{tabular}}",
)


def _joined(pieces: Sequence[Piece]) -> Piece:
    return Piece("".join(one.source for one in pieces), sum(one.width for one in pieces))


class _Words:
    """Text that may break at spaces and after hyphens, and anywhere in a word that is too long."""

    def __init__(self, text: str, formulas: Mapping[str, float]) -> None:
        self._words: list[list[Piece]] = [[]]
        for letter in letters_of(text, formulas):
            self._words[-1].append(letter)
            is_sign = len(self._words[-1]) == 1
            if letter.source == " " or (letter.source in ("-", "/", r"\_") and not is_sign):
                self._words.append([])
        self.width = sum(letter.width for word in self._words for letter in word)
        self.longest = max(map(_width, self._words))
        self.longest_letter = max((one.width for word in self._words for one in word), default=0)

    def lines(self, width: float) -> list[Piece]:
        lines: list[list[Piece]] = [[]]
        for word in self._words:
            for part in [word] if _width(word) <= width + 1e-9 else ([one] for one in word):
                if lines[-1] and _width(lines[-1] + part) > width + 1e-9:
                    lines.append([])
                lines[-1] += part
        return [_joined(line) for line in map(_trimmed, lines) if line]


def _trimmed(letters: list[Piece]) -> list[Piece]:
    return letters[:-1] if letters and letters[-1].source == " " else letters


def _width(letters: list[Piece]) -> float:
    return sum([letter.width for letter in _trimmed(letters)])


class _Cell:
    """``least`` is the width that it needs, and ``natural`` the one that it can use."""

    def __init__(self, entry: Entry, formulas: Mapping[str, float], longest_word: float) -> None:
        self._text = text = _Words(entry.text, formulas)
        self._remark = _Words(entry.tail.strip(), formulas)
        halves = _AVERAGE.fullmatch(entry.text)
        self.is_average = bool(halves or entry.best or entry.mark)
        self._forms: list[list[Piece]] = []  # on one line, and stacked
        if self.is_average:
            texts = halves.groups() if halves else [entry.text]
            average, *spread = (_joined([*letters_of(part, {})]) for part in texts)
            average = average.bold() if entry.best else average
            mark = _MARKS.get(entry.mark, NOTHING)
            whole = _joined([average, *(_SPACE.then(one) for one in spread), mark])
            self._forms = [[whole], [average.then(mark), *spread]]
            self._least = [max(line.width for line in form) for form in self._forms]
        else:
            wanted = min(max(text.longest, text.width / 4), longest_word)
            self._least = [max(wanted, text.longest_letter)] * 2
        self.natural = max(self._remark.width, 0 if self.is_average else text.width)

    def least(self, stacked: bool) -> float:
        return max(self._least[stacked], self._remark.longest)

    def lines(self, width: float, stacked: bool) -> list[Piece]:
        text = self._forms[stacked] if self._forms else self._text.lines(width)
        return text + self._remark.lines(width)


_Column = list[_Cell]  # from the heading down


def _room(widths: Sequence[float], full: float) -> float:
    return full - sum(widths) - _GAP * (len(widths) - 1)


def _widths(columns: Sequence[_Column], stacked: bool, full: float) -> list[float]:
    """What the columns need. Spare room saves line breaks: in the body first, then in the head."""
    widths = [max(cell.least(stacked) for cell in column) for column in columns]
    widths[0] = max(widths[0], min(_SHORT_LABEL, max(cell.natural for cell in columns[0])))
    for rows in (slice(1, None), slice(1)):
        wanted = [max(cell.natural for cell in column[rows]) for column in columns]
        lacks = [want - width for want, width in zip(wanted, widths, strict=True)]
        short = sorted((k for k, lack in enumerate(lacks) if lack > 0), key=lacks.__getitem__)
        for served, k in enumerate(short):
            widths[k] += max(0, min(lacks[k], _room(widths, full) / (len(short) - served)))
    return widths


def _even(size: int, count: int) -> list[range]:
    return [range(*ends) for ends in pairwise(ceil(k * size / count) for k in range(count + 1))]


def _pages(heights: Sequence[float], totals: int, room: float) -> list[range]:
    """The fewest even stretches of rows that fit. The totals stay with the last row above them."""
    body = len(heights) - totals
    for count in range(1, body + 1):
        *pages, last = _even(body, count)
        pages.append(range(last.start, len(heights)))
        if all(sum(heights[k] for k in page) <= room for page in pages):
            break
    return pages


def _tabulars(
    table: Table, formulas: Mapping[str, float], room: float, full: float
) -> list[list[str]]:
    """The lines of each part, for the layout that takes the fewest. Labels repeat in each."""
    longest = min(_LONGEST_WORD, 0.52 * full / table.labels)
    columns = [
        [_Cell(entry, formulas, longest if k < table.labels else _LONGEST_WORD) for entry in column]
        for k, column in enumerate(zip(map(Entry, table.header), *table.rows, strict=True))
    ]
    labels, others = columns[: table.labels], columns[table.labels :]
    best: list[list[str]] = []
    for count, stacked in product(range(1, len(others) + 1), (False, True)):
        if best and count >= len(best):
            break
        panels = [labels + others[group.start : group.stop] for group in _even(len(others), count)]
        fit = all(_room(_widths(panel, stacked, full), full) > -1e-9 for panel in panels)
        if fit or (stacked and count == len(others)):
            parts = [part for panel in panels for part in _panel(table, panel, stacked, room, full)]
            best = min(best or parts, parts, key=len)
    return best


def _panel(
    table: Table, columns: list[_Column], stacked: bool, room: float, full: float
) -> Iterator[list[str]]:
    """A tabular for each page that these columns take."""
    # Marks follow the averages, whose digits therefore line up only on the left.
    side = "l" if any(cell.is_average for column in columns for cell in column) else "r"
    sides, widths = ("l" * table.labels).ljust(len(columns), side), _widths(columns, stacked, full)
    header, *rows = (
        [cell.lines(width, stacked) for cell, width in zip(row, widths, strict=True)]
        for row in zip(*columns, strict=True)
    )
    heights = [max(map(len, row)) for row in rows]
    space = 0.25 * (max(heights) > 1)  # which tells rows of several lines apart
    if _room(widths, full) > (_WIDEST_GAP - _GAP) * (len(widths) - 1):
        gap, kind, begin = _WIDEST_GAP, "tabular", "{@{}"
    else:
        gap, kind, begin = _GAP, "tabular*", rf"{{{full}em}}" r"{@{\extracolsep{\fill}}"
    for page in _pages([h + space for h in heights], table.totals, room - max(map(len, header))):
        lines = [
            rf"\setlength{{\tabcolsep}}{{{gap / 2}em}}",
            rf"\begin{{{kind}}}{begin}{sides}@{{}}}}",
        ]
        lines += [r"\toprule", _row(header, sides, "b"), r"\midrule"]
        for k in page:
            if k == len(rows) - table.totals:
                lines.append(r"\midrule")
            elif space and k != page[0]:
                lines.append(r"\addlinespace[2pt]")
            lines.append(_row(rows[k], sides, "t"))
        yield [*lines, r"\bottomrule", rf"\end{{{kind}}}"]


def _row(cells: Sequence[Sequence[Piece]], sides: str, place: str) -> str:
    def source(lines: Sequence[Piece], side: str) -> str:
        text = r"\\".join(line.source for line in lines)
        return rf"\stack[{place}]{side}{{{text}}}" if len(lines) > 1 else text

    return " & ".join(map(source, cells, sides)) + r" \\"


def floats(
    table: Table, method: str, formulas: Mapping[str, float], width: str | None = None
) -> Iterator[str]:
    """The table as one float or several, each with the whole caption and legend."""

    def parts_within(full: float) -> list[list[str]]:
        lines = ceil((len(table.title) + len(method) + 25) / (_CAPTION_LETTERS * full))
        legend = ceil(len(table.caption) / (_LEGEND_LETTERS * full))
        return _tabulars(table, formulas, _LINES - lines * _CAPTION_LINE - legend - 4, full)

    parts, kind = parts_within(WIDTHS[width]), "table" if width == "column" else "table*"
    if width is None and len(narrow := parts_within(WIDTHS["column"])) == 1:
        is_broken = r"\stack" in "".join(narrow[0])
        parts, kind = (parts, kind) if is_broken else (narrow, "table")
    for number, tabular in enumerate(parts, 1):
        title = table.title + f", part {number} of {len(parts)}" * (len(parts) > 1)
        label = re.sub("[^A-Za-z0-9]", _in_label, table.key) + f"-{number}" * (number > 1)
        # LaTeX writes a caption to a file, unless it has a short one. Built letters would break.
        short = "" if title.isascii() else f"[{label}]"
        lines = [
            rf"\begin{{{kind}}}[tbp]",
            rf"\caption{short}{{{_prose(f'{title}. {method}', formulas)}}}",
            rf"\label{{tab:{label}}}\smallskip",
            *_PREAMBLE,
            *tabular,
            rf"\par\smallskip\raggedright {_prose(table.caption, formulas)}\par",
            rf"\end{{{kind}}}",
        ]
        yield "\n".join(lines)


def _in_label(sign: re.Match[str]) -> str:
    return "-" if sign[0] == "_" else f"-{ord(sign[0])}-"


def _prose(text: str, formulas: Mapping[str, float]) -> str:
    """Running text, in which a long label may break."""
    source, length = "", 0.0
    for letter in letters_of(text, formulas):
        length = 0 if letter.source == " " else length + letter.width
        source += r"\allowbreak{}" * (length > _LONGEST_WORD) + letter.source
    return source
