"""The public docstrings tell all that their signatures have, and their examples are true."""

import ast
import doctest
import inspect
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import Self

import griffe
import matplotlib.pyplot as plt
import pytest

from pymoo_ipps.lazy import MissingExtraError
from pymoo_ipps.local_search import Search
from tests.compatibility.surface import api_page

WITH_EXAMPLES = """solve compiled check read Result ShopBuilder Instance Job Schedule IPPSProblem
    default_operators Memetic CPSAT MILP compare replan generate plot_front plot_gantt plot_network
    write_instance
"""


# Used across our own modules, and left out of the API reference.
INTERNAL = {"apply", "checked", "do", "exchanged", "first_plans_in_order_of", "past"}


def own_members(cls):
    """Those that it defines, but for what it only fills in of an interface of ours."""
    for name in dir(cls):
        owners = [base for base in cls.__mro__ if name in vars(base)]
        is_own = owners[0] is cls or (issubclass(owners[0], tuple) and owners[0].__name__[0] == "_")
        fills_in = Search in owners[1:] or (name == "details" and owners[1:])
        if name[0] != "_" and name not in INTERNAL and is_own and not fills_in:
            yield name, getattr(cls, name)


def public_things():
    """Each public class and function by name, and the classes' own methods and properties."""
    for module in (import_module(name) for name, _ in api_page()):
        for name in module.__all__:
            if callable(thing := getattr(module, name)):
                yield name, thing
            for own, member in own_members(thing) if inspect.isclass(thing) else ():
                # The other members are fields, which are held against the class's parameters.
                if callable(member) or isinstance(member, property | cached_property):
                    yield f"{name}.{own}", member


PUBLIC = dict(public_things())


def sections_of(thing):
    """The entries of each section, as the API page reads them."""
    sections = defaultdict(list)
    for section in griffe.Docstring(thing.__doc__).parse("numpy", warnings=False):
        if isinstance(section.value, list):
            sections[section.kind.value] += section.value
    return sections


def signature_of(thing):
    is_bare_error = inspect.isclass(thing) and issubclass(thing, Exception)
    if is_bare_error and not inspect.isfunction(thing.__init__):
        return inspect.Signature()
    return inspect.signature(thing)


def code_of(thing):
    """The syntax of a function, or of a class with those of its bases that are ours."""
    parts = thing.__mro__ if inspect.isclass(thing) else [thing]
    for part in (one for one in parts if one.__module__.startswith(("pymoo_ipps", __name__))):
        yield from ast.walk(ast.parse(textwrap.dedent(inspect.getsource(part))))


def errors_raised(thing):
    """Those that the function, or the class's own constructor, raises itself."""
    if inspect.isclass(thing):
        makers = [vars(thing).get(name) for name in ("__init__", "__post_init__")]
        written = [one for one in makers if one and one.__code__.co_filename.endswith(".py")]
        return {name for one in written for name in errors_raised(one)}
    raised = (node.exc for node in code_of(thing) if isinstance(node, ast.Raise))
    return {ast.unparse(error.func) for error in raised if isinstance(error, ast.Call)}


def faults_of(thing):
    if not (thing.__doc__ or "").strip():
        yield "no docstring"
        return
    if not callable(thing):
        return
    sections, signature = sections_of(thing), signature_of(thing)
    parameters = {name: one for name, one in signature.parameters.items() if name != "self"}
    told = {entry.name.lstrip("*"): entry.description for entry in sections["parameters"]}
    yield from (f"{name} is undocumented" for name in parameters if not told.get(name))
    yield from (f"{name} is no parameter" for name in told if name not in parameters)
    if attributes := [name for one in sections["attributes"] for name in one.name.split(", ")]:
        stored = {getattr(node, "attr", None) for node in code_of(thing)} | {*dir(thing)}
        yield from (f"{name} is no attribute" for name in attributes if name not in stored)
    # Without parameters, the summary says what comes back, as for a property.
    returns = signature.return_annotation not in (None, Self, Iterator[None])
    told_of = any(one.description for one in sections["returns"] + sections["yields"])
    if returns and parameters and not (inspect.isclass(thing) or told_of):
        yield "what it returns is undocumented"
    named = {str(entry.annotation) for entry in sections["raises"]}
    yield from (f"{name} is raised but undocumented" for name in errors_raised(thing) - named)


def test_every_public_name_is_documented_in_full():
    faults = [f"{name}: {fault}" for name, thing in PUBLIC.items() for fault in faults_of(thing)]
    assert not faults, "\n".join(faults)


def test_the_faults_of_a_docstring_are_found():
    def cut(speed, feed) -> float:
        """Cut.

        Parameters
        ----------
        speed
            In metres a minute.
        depth
            In millimetres.
        """
        raise ValueError("blunt")

    assert list(faults_of(cut)) == [
        "feed is undocumented",
        "depth is no parameter",
        "what it returns is undocumented",
        "ValueError is raised but undocumented",
    ]


@pytest.mark.parametrize(
    "name",
    sorted({*WITH_EXAMPLES.split(), *(n for n in PUBLIC if ">>>" in str(PUBLIC[n].__doc__))}),
)
def test_an_example_gives_its_output(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    assert any(line.want for line in example.examples)
    try:
        doctest.DebugRunner(verbose=False).run(example)
    except doctest.DocTestFailure as failure:
        assert failure.got == failure.example.want, failure.example.source
    except doctest.UnexpectedException as failure:
        if isinstance(error := failure.exc_info[1], MissingExtraError):
            pytest.skip(str(error))
        raise error from None
    finally:
        plt.close("all")
