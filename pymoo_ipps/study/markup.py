"""Set a study's tables in Markdown and LaTeX. Labels stay text, but for the formulas given."""

import re
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

from pymoo_ipps.study.entries import Entry
from pymoo_ipps.study.latex_tables import floats
from pymoo_ipps.study.latex_text import escaped, parts_of
from pymoo_ipps.study.tables import Table

# An underscore within a word is no markup, and most objectives have one.
_MARKDOWN = re.compile(r"[\\`*\[\]|#!{}]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "~": "&#126;"})
# Within maths, what would end a table's cell or begin a tag.
_IN_MATH = {r"\|": r"\Vert ", "|": r"\vert ", "<": r"\lt ", ">": r"\gt "}
_NO_FORMULAS: Mapping[str, float] = MappingProxyType({})
_FLOATS_AT_ONCE = 16  # LaTeX holds only so many back


def markdown(
    method: str,
    tables: Sequence[Table],
    notes: Sequence[str],
    versions: str,
    formulas: Mapping[str, float] = _NO_FORMULAS,
) -> str:
    """A page with the notes and all tables."""

    def text(words: str) -> str:
        return "".join(
            re.sub(r"\\?\||[<>]", lambda found: _IN_MATH[found[0]], part).replace(" $", "{}$")
            if place % 2
            else _MARKDOWN.sub(r"\\\g<0>", part).translate(_ENTITIES)
            for place, part in enumerate(parts_of(words, formulas))
        )

    def cell(entry: Entry) -> str:
        marked = f"**{text(entry.text)}**" if entry.best else text(entry.text)
        return marked + f" {entry.mark}" * bool(entry.mark) + text(entry.tail)

    def blocks() -> Iterator[str]:
        yield from ("# Study", f"{text(method)} Made with {versions}.")
        if notes:
            yield "\n".join(f"- {text(note)}" for note in notes)
        for table in tables:
            rule = ["---" if k < table.labels else "---:" for k in range(len(table.header))]
            rows = [map(text, table.header), rule, *(map(cell, row) for row in table.rows)]
            yield from (f"## {table.title}", text(table.caption))
            yield "\n".join(f"| {' | '.join(row)} |" for row in rows)

    return "\n\n".join(blocks()) + "\n"


def latex(
    method: str,
    tables: Sequence[Table],
    notes: Sequence[str],
    versions: str,
    formulas: Mapping[str, float] = _NO_FORMULAS,
    width: str | None = None,
) -> str:
    """Floats to ``\\input`` into a paper, with the notes as comments."""
    comments = [rf"Needs \usepackage{{booktabs}}. Made with {escaped(versions, {})}."]
    comments += [parts_of(note, {})[0] for note in notes]
    blocks = ["\n".join(f"% {comment}" for comment in comments)]
    for number, one in enumerate(
        one for table in tables for one in floats(table, method, formulas, width)
    ):
        if number and not number % _FLOATS_AT_ONCE:
            blocks.append(r"\clearpage")
        blocks.append(one)
    return "\n\n".join(blocks) + "\n"
