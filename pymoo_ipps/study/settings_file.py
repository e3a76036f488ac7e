"""A study written in TOML: the arguments of `compare`, under the same names."""

import sys
from os import PathLike
from pathlib import Path
from typing import Any

from pymoo_ipps.formats.benchmarks.collection import file_and_member
from pymoo_ipps.formats.json_text import key_faults
from pymoo_ipps.formats.source import opened
from pymoo_ipps.lazy import load
from pymoo_ipps.shop import InputError

_KINDS: dict[str, Any] = {
    "instances": list | dict | str,
    "algorithms": list | dict | str,
    "objectives": list | str,
    **dict.fromkeys(("runs", "seed", "workers", "threads"), int),
    **dict.fromkeys(("generations", "evaluations"), int | dict | str),
    "seconds": int | float | dict | str,
    "reference": list | dict | str,
    **dict.fromkeys(("out", "scheduler", "control", "average", "scale"), str),
    **dict.fromkeys(("fronts", "reading", "parameters", "indicators"), dict),
    **dict.fromkeys(("figures", "math"), bool),
}


def read_settings(path: str | PathLike[str]) -> dict[str, Any]:
    """Read a study's TOML file into keywords for `compare`.

    Paths count from the file's folder. An algorithm, operator, objective, indicator or budget
    written ``"module:name"`` is imported, from that folder too, so such a file is to be trusted
    like a script.

    Parameters
    ----------
    path
        The file. Its keys are arguments of `compare`, and ``instances`` is required.

    Returns
    -------
    dict
        The keywords, as in ``compare(**read_settings("study.toml"))``.

    Raises
    ------
    InputError
        For a file that cannot be read, an unknown key, a value of the wrong type, or a failed
        import.
    """
    folder = Path(path).parent
    with opened(path) as source:
        settings = source.toml
        faults = [*key_faults("the study", settings, ["instances"], [*_KINDS][1:])]
        faults += [
            f"{key} cannot be {value!r:.80}"
            for key, value in settings.items()
            if not isinstance(value, _KINDS.get(key, object))
        ]
        if faults:
            raise InputError(*faults)

        def located(name: Any) -> Any:
            is_there = isinstance(name, str) and Path(file_and_member(folder / name)[0]).is_file()
            return folder / name if is_there else name

        def imported(name: Any) -> Any:
            return _imported(name, folder) if isinstance(name, str) and ":" in name else name

        def scale(name: str) -> Any:
            return name if name in ("runs", "reference") else folder / name

        paths = {"orders": lambda given: _each(given, located), "mapping": located}

        def instance(given: Any) -> Any:
            inner: dict[str, Any] = {
                "instance": located,
                **paths,
                "objectives": lambda names: _each(names, imported),
            }
            return _within(given, inner) if isinstance(given, dict) else located(given)

        def algorithm(given: Any) -> Any:
            is_table = isinstance(given, dict)
            return _within(given, {"algorithm": imported}) if is_table else imported(given)

        def files(given: Any) -> Any:
            if isinstance(given, dict | list):
                return _each(given, files)
            return folder / given if isinstance(given, str) else given

        readers: dict[str, Any] = {"instances": instance, "algorithms": algorithm, "fronts": files}
        readers |= {"objectives": imported, "reference": located, "out": lambda out: folder / out}
        readers |= dict.fromkeys(("indicators", "seconds", "generations", "evaluations"), imported)
        readers["scale"] = scale
        if ":" in str([settings.get("algorithms"), settings.get("parameters")]).replace(": ", ""):
            _let_import_from(folder)  # for operators
        if "reading" in settings:
            settings["reading"] = _within(settings["reading"], paths)
        return {
            key: _each(value, readers[key]) if key in readers else value
            for key, value in settings.items()
        }


def _each(given: Any, read: Any) -> Any:
    if isinstance(given, dict):
        return {label: read(value) for label, value in given.items()}
    return [read(value) for value in given] if isinstance(given, list) else read(given)


def _within(table: dict[str, Any], readers: dict[str, Any]) -> dict[str, Any]:
    return {key: readers[key](value) if key in readers else value for key, value in table.items()}


def _let_import_from(folder: Path) -> None:
    # It stays on the path, for the module's later imports and for workers.
    if (place := str(folder.absolute())) not in sys.path:
        sys.path.append(place)


def _imported(target: str, folder: Path) -> Any:
    _let_import_from(folder)
    try:
        return load(target)
    except Exception as error:
        raise InputError(f"cannot import {target!r}: {type(error).__name__}: {error}") from error
