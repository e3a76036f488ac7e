"""Text in LaTeX: how it is escaped, and how much room it takes."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pymoo_ipps.study.latex_letters import latin_source

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_GREEK = {  # pdfLaTeX has these only as maths
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_SYMBOLS = (
    {letter: name.lower() if letter.islower() else name.title() for letter, name in _GREEK.items()}
    | {"ε": "varepsilon", "µ": "mu", "†": "dagger", "∞": "infty", "±": "pm", "×": "times"}
    | {"≤": "leq", "≥": "geq", "≈": "approx"}
)
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # after \\ they would be its arguments
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--", "−": "$-$"}
    | {sign: f"$\\{name}$" for sign, name in _SYMBOLS.items()}
)
# Computer Modern in em, rounded up. Times and Latin Modern are no wider.
_WIDTHS = {
    letter: width
    for width, letters in {
        0.28: "!',.:;[]`il",
        0.34: " -fj",
        0.39: "I()rst",
        0.45: "cez",
        0.5: '"$*/0123456789?ago–',
        0.56: "JSbdhknpquvxy",
        0.72: "BCEFLPTZ",
        0.79: "ADGHKNOQRUVXYw&+=@<>_\\^~{}|−±",
    }.items()
    for letter in letters
}
_WIDEST, _BOLD, _MATH = 1.03, 1.16, 1.15  # the last two are factors


class Piece(NamedTuple):
    """LaTeX source, and its width in em."""

    source: str
    width: float

    def then(self, other: "Piece") -> "Piece":
        """The one followed by the other."""
        return Piece(self.source + other.source, self.width + other.width)

    def bold(self) -> "Piece":
        """The same in bold."""
        return Piece(rf"\textbf{{{self.source}}}", self.width * _BOLD)


NOTHING = Piece("", 0)


def parts_of(text: str, formulas: Mapping[str, float]) -> list[str]:
    """The text on one line, cut at the formulas, which are in the odd places."""
    text = _CONTROLS.sub(" ", text)
    return re.split(f"({'|'.join(map(re.escape, formulas))})", text) if formulas else [text]


def letters_of(text: str, formulas: Mapping[str, float]) -> Iterator[Piece]:
    """Each letter as typed, and each formula as one letter."""
    for place, part in enumerate(parts_of(unicodedata.normalize("NFC", text), formulas)):
        if place % 2:
            yield Piece(part, _MATH * formulas[part])
            continue
        for letter in re.findall(".[\u0300-\u036f]*", part):
            bare = unicodedata.normalize("NFD", letter)[0]
            source = latin_source(letter) or letter.translate(_ESCAPES)
            yield Piece(source, _WIDTHS.get(bare, _WIDEST))


def escaped(text: str, formulas: Mapping[str, float]) -> str:
    """The source that prints the text."""
    return "".join(letter.source for letter in letters_of(text, formulas))
