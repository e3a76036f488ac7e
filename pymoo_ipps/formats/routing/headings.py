"""Take a heading apart: its name, its unit of time, and the pieces that a time is for."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from pymoo_ipps.formats.cells import Cell
from pymoo_ipps.formats.dates import UNIT_OF, folded

WHOLE_LOT = 0

_ENGLISH_UNITS_TEXT = (
    "s sec secs second seconds min mins minute minutes h hr hrs hour hours d day days week weeks"
)
_ENGLISH_UNITS = set(_ENGLISH_UNITS_TEXT.split())
_PIECES = (
    "pc|pcs|pce|piece|pieces|unit|units|part|parts|item|ea|each|u|stk|st|stck|stuck|stueck|teil|"
    "einheit|pieza|piezas|pza|pz|unidad|unidades|ud|und|unite|件|个"
)
_LOTS = "batch|lot|order|job|run|setup|los|auftrag|charge|lote|orden|批"
_PER = "(?:/|per|pro|je|por|par|每)"
_PER_PIECE = re.compile(rf" {_PER} (?:(\d{{1,6}}) (?:(?:{_PIECES}) )?|(?:{_PIECES}) )")
_PER_LOT = re.compile(rf" {_PER} (?:{_LOTS}) ")
_RATE = re.compile(rf" (?:{_PIECES}|p|qty|output|rate|cadence|throughput) {_PER} (\S+) ")
_BARE_RATE = re.compile(r" (?:(?:production|run|output) )?(?:rate|cadence|cadencia|throughput) ")
_PER_TIME = re.compile(rf" {_PER} (?:{'|'.join(UNIT_OF)}) ")
_SAYS_PIECE = re.compile(
    r" (?:each|variable|unitaire|unitario|unitaria|单件|stu(?:e?)ckzeit|einzelzeit|te|smv|sam"
    r"|(?:unit|piece)(?= (?:\S+ )?(?:time|minutes|hours|seconds|duration|cost))) "
)
_SAYS_LOT = re.compile(r" (?:total|totale|gesamt\w*|batch|lot|总\w*) ")
_FILLERS_TEXT = (
    "in en de del la le du d of the to / std standard standar estandar planned plan estimated "
    "est estimado estimada estime estimee expected prevu prevue previsto required requerida "
    "requerido req assigned default primary preferred nominal avg average mean manual soll "
    "geplante total totale kw 标准 计划 预计"
)
_FILLERS = set(_FILLERS_TEXT.split())
_NUMBER_WORDS = {"no", "nr", "number", "num", "n", "nro", "numero", "nummer", "#", "号", "编号"}
_ENDING_OF = dict.fromkeys(_NUMBER_WORDS, "no") | {
    **dict.fromkeys(("id", "ids", "idx", "index", "key"), "id"),
    **dict.fromkeys(("code", "cd", "cod", "codigo", "ref", "编码", "代码"), "code"),
    **dict.fromkeys(("name", "nom", "nombre", "名称", "名"), "name"),
}
_JOINED = re.compile(
    r"分钟|分鐘|小时|小時|秒|单件|每|标准|计划|预计|(?:编号|编码|代码|名称|(?<!序)号)\b"
)
_GERMAN_NUMBER = re.compile(r"(?<=[a-z]{3})(?:nummer|nr)\b")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\x00-\u2e7f])(?=[A-Za-z])")
_LETTERED = re.compile(
    r"\w[ _-][SHD]$|[A-Za-z].*\d[shdSHD]$|(?i:machine|line|cell|station)[ _-][shd]$"
)
_OF_TIME = re.compile(
    r"(?i)time|dur|zeit|dauer|tiempo|temps|set|run|proc|due|wait|move|\b(in|per)\b"
)
_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WITHIN_OPERATIONS = re.compile(r"^operation(?:s|_ids) ?/(?!\s*(?:name|id)$)", re.IGNORECASE)


class Heading(NamedTuple):
    """What a heading says."""

    key: str = ""  # without case, spaces, punctuation, remarks in brackets and a last unit
    whole: str = ""  # with its remarks
    stem: str = ""  # also without accents, units, "per piece", filler words and the ending
    ending: str = ""  # no, id, code or name
    unit: str | None = None
    pieces: float | None = None  # how many a time is for, or WHOLE_LOT
    is_rate: bool = False  # pieces in a unit of time
    words: tuple[str, ...] = ()


def heading_of(cell: Cell | None) -> Heading:
    """What a cell says as a heading."""
    return _parsed(str(cell[:200])) if isinstance(cell, str) else Heading()


class Measure(NamedTuple):
    """What the numbers of a column are in. A mapping holds it as text, such as "h/100 pcs"."""

    unit: str | None = None
    pieces: float | None = None  # how many a time is for, or WHOLE_LOT
    is_rate: bool = False
    form: str = ""  # h:mm, mm:ss or %

    @classmethod
    def of(cls, label: Cell | None) -> "Measure":
        """That which a heading, a cell's label or a mapping says."""
        heading = heading_of(label)
        forms = {"mm:ss": "mmss" in heading.whole, "h:mm": "hmm" in heading.whole}
        forms["%"] = bool(re.search("(?i)%|pct|percent|prozent", str(label)))
        form = "h:mm" if "hmmss" in heading.whole else next(filter(forms.get, forms), "")
        return cls(heading.unit, heading.pieces, heading.is_rate, form)

    def __str__(self) -> str:
        if self.is_rate:
            return f"pcs/{self.unit}" if self.unit else "rate"
        usual: dict[float | None, str] = {None: "", WHOLE_LOT: "/lot", 1: "/pc"}
        per = usual.get(self.pieces, f"/{self.pieces} pcs")
        return f"{self.form} {self.unit or ''}{per}".strip()


def key_of(cell: Cell | None) -> str:
    """A heading without its case, spaces, punctuation, remarks in brackets and unit."""
    return heading_of(cell).key


def unit_in(cell: Cell | None) -> str | None:
    """The unit that a cell such as "MIN" or "h/pc" names."""
    heading = heading_of(cell)
    if heading.whole == "m":
        return "min"
    is_unit = not heading.is_rate and (not heading.stem or heading.stem in UNIT_OF)
    return heading.unit if is_unit else None


@lru_cache(maxsize=4096)
def _parsed(text: str) -> Heading:
    normal = unicodedata.normalize("NFKC", text)
    if _LETTERED.search(normal) and not _OF_TIME.search(normal):
        normal += " letter"  # the D of "Laser 2D" and "Machine D" is no unit
    bare = _REMARK.sub(" ", normal)
    whole = re.findall(r"[^\W_]+", normal.casefold())
    key = re.findall(r"[^\W_]+", bare.casefold()) or whole
    if len(key) > 1 and key[-1] in _ENGLISH_UNITS:
        key = key[: -2 if key[-2] == "in" else -1]
    spaced = _spaced(normal)
    words = spaced.split()
    if (rate := _RATE.search(spaced)) and rate[1] in UNIT_OF:
        return Heading("".join(key), "".join(whole), "time", "", UNIT_OF[rate[1]], 1, True)
    if spaced == " uph " or _BARE_RATE.fullmatch(spaced):
        hours = "h" if spaced == " uph " else None
        return Heading("".join(key), "".join(whole), "".join(words), "", hours, 1, True, (*words,))
    if _PER_TIME.search(spaced):  # as with a cost per hour, or hours per day
        return Heading("".join(key), "".join(whole), "".join(words), words=tuple(words))
    pieces: float | None = WHOLE_LOT if _PER_LOT.search(spaced) else None
    if per := _PER_PIECE.search(spaced):
        pieces = int(per[1] or 1)
    elif pieces is None and _SAYS_PIECE.search(spaced):
        pieces = 1
    elif _SAYS_LOT.search(spaced):
        pieces = WHOLE_LOT
    measured = _without_pieces(spaced)
    units = [UNIT_OF[word] for n, word in enumerate(measured) if _is_unit(measured, n)]
    named = _without_pieces(_spaced(_WITHIN_OPERATIONS.sub("", bare))) or measured
    stem, ending = _stem([word for n, word in enumerate(named) if not _is_unit(named, n)])
    unit = units[-1] if units else None
    return Heading("".join(key), "".join(whole), stem, ending, unit, pieces, False, tuple(words))


def _spaced(text: str) -> str:
    """The words, and / and #, each between spaces."""
    plain = _GERMAN_NUMBER.sub(r" \g<0>", folded(_HUMP.sub(" ", text)))
    words = re.findall(r"\d+|[^\W\d_]+|[/#]", _JOINED.sub(r" \g<0> ", plain))
    return f" {' '.join(words)} "


def _without_pieces(spaced: str) -> list[str]:
    return _PER_LOT.sub(" ", _PER_PIECE.sub(" ", spaced)).split()


def _is_unit(words: list[str], n: int) -> bool:
    """The min of "min time" is none, and nor are the d of "temps d'usinage" or "std time"."""
    word, is_last = words[n], n == len(words) - 1
    if word == "std":
        return is_last and (n == 0 or bool(re.search("zeit|dauer|rust", words[0])))
    if word not in UNIT_OF or (len(word) == 1 and word.isascii() and not is_last):
        return False
    return is_last or n > 0 or word not in ("min", "sec", "second", "tag", "day", "week")


def _stem(words: list[str]) -> tuple[str, str]:
    kept = [word for word in words if word not in _FILLERS]
    kept = kept if set(kept) - _ENDING_OF.keys() else words  # the OF of "N° OF" is an order
    ending = ""
    while len(kept) > 1 and kept[-1] in _ENDING_OF:
        last = _ENDING_OF[kept.pop()]
        ending = ending or last
    if len(kept) > 1 and not ending and kept[0] in _ENDING_OF:
        # "No of machines" and "nombre de machines" count them.
        is_count = kept[-1].endswith("s") and not kept[-1].endswith("ss")
        rest = "".join(kept[1:])
        return (rest + "count", "") if is_count else (rest, _ENDING_OF[kept[0]])
    return "".join(kept), ending
