"""Set a study's tables in Markdown and LaTeX. Labels stay text in both."""

import re
from collections.abc import Iterator, Sequence

from pymoo_ipps.study.tables import Entry, Table

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# An underscore within a word is no markup, and most objectives have one.
_MARKDOWN = re.compile(r"[\\`*\[\]|#!{}]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "~": "&#126;"})
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # after \\ they would be its arguments
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"†": r"$\dagger$", "α": r"$\alpha$", "∞": r"$\infty$", "–": "--", "−": "$-$"}
)


def _markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", _CONTROLS.sub(" ", text)).translate(_ENTITIES)


def _latex_text(text: str) -> str:
    return _CONTROLS.sub(" ", text).translate(_LATEX)


def markdown(method: str, tables: Sequence[Table], notes: Sequence[str], versions: str) -> str:
    """A page with the notes and all tables."""

    def cell(entry: Entry) -> str:
        text = _markdown_text(entry.text)
        marked = (f"**{text}**" if entry.best else text) + " †" * entry.worse
        return marked + _markdown_text(entry.tail)

    def blocks() -> Iterator[str]:
        yield from ("# Study", f"{method} Made with {versions}.")
        if notes:
            yield "\n".join(f"- {_markdown_text(note)}" for note in notes)
        for table in tables:
            rule = ["---" if k < table.labels else "---:" for k in range(len(table.header))]
            rows = [map(_markdown_text, table.header), rule, *(map(cell, r) for r in table.rows)]
            yield from (f"## {table.title}", _markdown_text(table.caption))
            yield "\n".join(f"| {' | '.join(row)} |" for row in rows)

    return "\n\n".join(blocks()) + "\n"


def latex(method: str, tables: Sequence[Table], notes: Sequence[str], versions: str) -> str:
    """Floats to ``\\input`` into a paper, with the notes as comments."""

    def cell(entry: Entry) -> str:
        text = _latex_text(entry.text)
        marked = (rf"\textbf{{{text}}}" if entry.best else text) + r"$^\dagger$" * entry.worse
        return marked + _latex_text(entry.tail)

    def lines() -> Iterator[str]:
        yield rf"% Needs \usepackage{{booktabs}}. Made with {_latex_text(versions)}."
        yield from (f"% {_latex_text(note)}" for note in notes)
        for table in tables:
            columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
            caption = _latex_text(f"{table.title}. {table.caption} {method}")
            yield from ("", r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}")
            yield rf"\label{{tab:{table.key.replace('_', '-')}}}"
            yield from (rf"\begin{{tabular}}{{{columns}}}", r"\toprule")
            yield from (" & ".join(map(_latex_text, table.header)) + r" \\", r"\midrule")
            yield from (" & ".join(map(cell, row)) + r" \\" for row in table.rows)
            yield from (r"\bottomrule", r"\end{tabular}", r"\end{table}")

    return "\n".join(lines()) + "\n"
