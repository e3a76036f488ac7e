"""Which instance a file of fronts is for, by its name and those of its folders."""

import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from pymoo_ipps.datasets.catalogue import shop_names
from pymoo_ipps.study.cases import Case

_RUN = re.compile(r"(?i)(?<![^\W_])(run|seed|trial|rep(licat(e|ion)|etition|eat)?)[\W_]*\d+")
_NUMBERED = r"(?i)((instance|case|problem|shop)[\W_]*)?{}"


def instances_named(files: Collection[Path], cases: Collection[Case]) -> dict[Path, list[str]]:
    """For each file the labels in its path, and the names of public shops that the study lacks.

    Its own folder counts as much as its name, and so does any folder in which the files' paths
    differ. The folders above those only count if nothing below them names an instance.
    """
    labels = [case.label for case in cases]
    ours = " ".join([*labels, *(case.instance.name for case in cases)]).lower()
    known = [*labels, *(name for name in shop_names() if name not in ours)]
    paths = {file: (*file.absolute().parent.parts, file.stem) for file in files}
    differs = (len(set(level)) > 1 for level in zip(*paths.values(), strict=False))
    shared = next((k for k, is_so in enumerate(differs) if is_so), math.inf)
    found = {}
    for file, path in paths.items():
        parts = [_RUN.sub(" ", part).strip(" _-.") for part in path]
        near = int(min(shared, len(parts) - 2))
        names = {name for part in parts[near:] for name in _names_in(part, known)}
        if names and all(part.isdecimal() for part in parts[-2:]) and len(labels) > 1:
            names.update(parts[-2:])  # either may be the number of a run
        above = ({*_names_in(part, labels)} for part in reversed(parts[:near]))
        found[file] = sorted(names or next(filter(None, above), names))
    return found


def _names_in(part: str, names: Collection[str]) -> Iterator[str]:
    """Those that stand in it as words, but not within a longer one, as kim01 does in kim01-due."""
    spans = {}
    for name in (name for name in names if name.lower() in part.lower()):
        if name.isdecimal():  # so many things are numbered that it has to stand alone
            match = re.fullmatch(_NUMBERED.format(name), part)
        else:
            match = re.search(rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])", part)
        if match:
            spans[name] = set(range(*match.span()))
    return (name for name, span in spans.items() if not any(span < one for one in spans.values()))
