"""Latin letters that pdfLaTeX lacks in its default encoding, built of what it has."""

import re
import unicodedata

_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_BELOW = {"\u0323": r"\d", "\u0327": r"\c", "\u0331": r"\b", "\u0326": r"\textcommabelow"}
_BELOW["\u0328"] = r"\UseTextAccent{T1}{\k}"
_IN_T1 = dict(zip("ðÐþÞđĐŋŊ", ["dh", "DH", "th", "TH", "dj", "DJ", "ng", "NG"], strict=True))
_IN_T1 |= {"«": "guillemotleft", "»": "guillemotright", "„": "quotedblbase", "‚": "quotesinglbase"}
_NATIVE = "ßæÆœŒøØłŁı"
_LOOKALIKES = {"ɛ": r"$\varepsilon$", "ə": r"$\partial$", "ẞ": "SS", "ĸ": r"\textsc{k}"}


def latin_source(letter: str) -> str | None:
    """For a letter with its marks; None if LaTeX takes it as it is, or if it is not Latin.

    XeLaTeX and LuaLaTeX get the letter itself.
    """
    base, *marks = list(unicodedata.normalize("NFD", letter))
    is_simple = len(letter) == 1 and letter < "\u0180" and {*marks} <= {*_ABOVE, "\u0327"}
    if is_simple and (base.isascii() or base in _NATIVE):
        return None
    if (source := _bare(base)) is None:
        return None
    above = [mark for mark in marks if unicodedata.combining(mark) == 230]
    if above and base in "ij":
        source = rf"\{base}"
    if above and above[0] in _ABOVE:
        source, marks = rf"\{_ABOVE[above[0]]}{{{source}}}", [m for m in marks if m is not above[0]]
    for mark in marks:
        if mark in _BELOW:
            source = f"{_BELOW[mark]}{{{source}}}"
        elif mark == "\u031b":  # a horn
            source += r"\kern-.2em'\kern-.08em"
        elif mark in above:  # a second accent, or a hook
            sign = rf"\{_ABOVE[mark]}{{}}" if mark in _ABOVE else "'"
            lift = ".75ex" if base.isupper() else ".4ex" if mark is not above[0] else "0ex"
            source = rf"\leavevmode\rlap{{\kern.1em\raisebox{{{lift}}}{{{sign}}}}}{source}"
    return rf"\ifdefined\Umathcode {letter}\else{{{source}}}\fi{{}}"


def _bare(base: str) -> str | None:
    """A letter without marks. One that no font of LaTeX's has is set as the nearest that is."""
    if base.isascii() or base in _NATIVE:
        return base if base.isalpha() else None
    if base in _IN_T1:
        return rf"\UseTextSymbol{{T1}}{{\{_IN_T1[base]}}}"
    name, plain = unicodedata.name(base, ""), unicodedata.normalize("NFKD", base)
    if base in _LOOKALIKES or not name.startswith("LATIN"):
        return _LOOKALIKES.get(base)
    words = name.partition(" WITH ")[0].split()
    nearest = re.sub("[^A-Za-z]", "", plain) or ("E" if "SCHWA" in words else words[-1][0])
    nearest = nearest.lower() if base.islower() else nearest
    if name.endswith("WITH STROKE"):
        return rf"\leavevmode\rlap{{\raisebox{{.5ex}}{{-}}}}{nearest}"
    return nearest
