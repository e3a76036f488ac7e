"""Guess the code page of a few names.

Detectors for running text need whole sentences, where a routing table has a few short words. So
each reading gets a cost, roughly the negative log of how likely its characters are in a language.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

_ASCII, _SYMBOL, _RARE, _MIXED = 3.0, 6.0, 14.0, 6.0
_SYMBOLS = "\xa0°±²³µ×€£§–—‘’“”„«»·…½¼¾Øø№®™"

# The letters beyond ASCII of each language.
_LATIN = {
    "cp1252": ["äöüßé", "éèêàçôîâûùëïœ", "áéíóúñüºª", "ãõçáéíóúâêôàºª", "àèéìòù", "åäöæøé"],
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýžľô", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["çğıİöşüâ"],
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"],
}
# The letters of other scripts, the most frequent first.
_ALPHABETS = {
    "cp1251": "оаеинтрслвкмпдуяыізьбгчйхжшюцфщэєїъёґјљњћђ",
    "cp1253": "αοτειρνσηπκμςλυίάόέήγδωύχθφώβξζψϊϋ",
    "cp1255": "יוהלמרתאבשנעדקחםפסכגטצןזךףץ",
    "cp1256": "اليمونرتبةعدفهقسكحجأصطشخىإزثضذغئءظآؤپچژگک",
    "cp874": "านรอกเง่มย้วลัีดิทตสะปบคหแพขจใไชูุ็โื์ำึผถซธศณษญภฟฉ๊ฝฐฮฤ",
}
# The first bytes of the everyday characters of each double-byte page.
_EVERYDAY = {
    "gbk": range(0xB0, 0xD8),
    "cp950": range(0xA4, 0xC7),
    "cp932": range(0x88, 0x99),
    "cp949": range(0xB0, 0xC9),
}
_USUAL_HANGUL_ENDINGS = (0, 1, 4, 8, 16, 17, 19, 21)

Cost = Callable[[str, str, str], float]  # of a character, between its two neighbours


def likeliest_code_page(words: Sequence[bytes]) -> str | None:
    """The Windows code page in which the words read best, if any can decode them."""
    totals = []
    for page, cost in _languages():
        try:
            text = " ".join(["", *(word.decode(page) for word in words), ""])
        except UnicodeDecodeError:
            continue
        total = 0.0 if page == "cp1252" else 1.5
        for before, char, after in zip(text, text[1:], text[2:], strict=False):
            if char.isascii():
                total += _ASCII
            elif char in _SYMBOLS and not (char.isalpha() or before.isalpha() & after.isalpha()):
                total += _SYMBOL
            else:
                total += cost(before, char, after) + char.isupper() * (1 + 5 * before.islower())
        totals.append((total, page))
    return min(totals)[1] if totals else None


def _languages() -> Iterator[tuple[str, Cost]]:
    for page, languages in _LATIN.items():
        for letters in languages:
            yield page, partial(_latin, letters + letters.upper())
    for page, letters in _ALPHABETS.items():
        yield page, partial(_alphabetic, letters)
    for page in _EVERYDAY:
        yield page, partial(_double_byte, page)


def _touches_ascii(before: str, after: str) -> bool:
    return any(char.isascii() and char.isalpha() for char in (before, after))


def _latin(letters: str, before: str, char: str, after: str) -> float:
    if char not in letters:
        return _SYMBOL + 1 if char in _SYMBOLS else _RARE - 4 * char.isalpha()
    return 3.5 if _touches_ascii(before, after) or before == after == " " else 7


def _alphabetic(letters: str, before: str, char: str, after: str) -> float:
    rank = letters.find(char.lower())
    alone = not (before.isalpha() or after.isalpha())
    own = _RARE if rank < 0 else 2.2 + 3.5 * rank / len(letters)
    return own + _MIXED * _touches_ascii(before, after) + 2 * alone


def _double_byte(page: str, before: str, char: str, after: str) -> float:
    code = char.encode(page, "replace")
    if page == "cp932" and "ぁ" <= char <= "ー":
        own = 5.0
    elif code[0] not in _EVERYDAY[page] or len(code) == 1:
        own = _RARE - 2
    elif page in ("gbk", "cp949") and code[1] < 0xA1:
        own = _RARE
    elif page == "cp949":
        own = 6.5 if (ord(char) - ord("가")) % 28 in _USUAL_HANGUL_ENDINGS else 11
    else:
        own = 7.5 if page == "cp950" else 7
    return own + _MIXED * _touches_ascii(before, after)
