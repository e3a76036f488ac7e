"""The names that the manual and the examples show. Run this module to print them."""

import re
from importlib import import_module

import typer

from pymoo_ipps.algorithms.registry import ALGORITHMS
from pymoo_ipps.cli.app import app
from pymoo_ipps.objectives.registry import DISRUPTION_OBJECTIVES, OBJECTIVES
from tests.support import ROOT

COMMANDS = typer.main.get_command(app).commands
WORDS = {
    "algorithm": ALGORITHMS,
    "objective": [*OBJECTIVES, *DISRUPTION_OBJECTIVES],
    "command": COMMANDS,
    "flag": {f for one in COMMANDS.values() for p in one.params for f in p.opts if f[0] == "-"},
}
_PLACES = ["README.md", "docs/*.md", "docs/notebooks/*.ipynb", "problems/*.py", "operators/*.py"]


def api_page():
    """Each module that the API reference shows, with the names that it lists."""
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module, members in re.findall(r"(?m)^::: ([\w.]+)$(?:\n.*\n *members: \[(.*)\])?", page):
        if module.count(".") < 2:
            yield module, members.split(", ") if members else import_module(module).__all__


def shown():
    """What is imported, listed in the API reference, or named on a command line."""
    text = "\n".join(file.read_text("utf-8") for place in _PLACES for file in ROOT.glob(place))
    text = text.replace('\\n",', "")  # a notebook's line ends
    imports = re.findall(r"from (pymoo_ipps[\w.]*) import (\([^)]*\)|[\w, ]+)", text)
    names = [*api_page(), *((module, re.findall(r"\w+", own)) for module, own in imports)]
    words = set(re.findall(r"[\w-]+", text))
    return {f"{module} {name}" for module, own in names for name in own} | {
        f"{kind} {word}" for kind, known in WORDS.items() for word in known if word in words
    }


def exists(line):
    home, name = line.split()
    return name in WORDS[home] if home in WORDS else hasattr(import_module(home), name)


if __name__ == "__main__":
    print(*sorted(shown()), sep="\n")
