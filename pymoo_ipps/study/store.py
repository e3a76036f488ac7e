"""A study's folder: study.json, and two files for each run.

A run is ``runs/KEY/seed-N.jsonl``: its record on the first line, then its history. That file is
written last, so it marks the run as done. KEY is a hash of all that decides the run's outcome.
"""

import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_ipps.budget import Budget
from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.formats.file_limits import RESULT_FILE
from pymoo_ipps.formats.json_text import check_format, json_text
from pymoo_ipps.formats.source import blaming, opened
from pymoo_ipps.shop import InputError

FORMAT, RUN_FORMAT, VERSION = "pymoo-ipps/study", "pymoo-ipps/study-run", 1
_KEY = re.compile(r"[0-9a-f]{16}")
_FINISHED = ("optimal", "feasible", "infeasible")


class Outcome(NamedTuple):
    """What a run leaves: a record with its status and front, snapshots, and its result file."""

    record: dict[str, Any]
    history: list[dict[str, Any]]
    result: str | None


def failure(message: str, trace: str | None = None) -> Outcome:
    """The outcome of a run that broke down."""
    return Outcome({"status": "failed", "message": message, "traceback": trace}, [], None)


class Store:
    """Reads and writes one folder."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)

    def manifest(self) -> dict[str, Any]:
        """The content of study.json."""
        path = self.folder / "study.json"
        if not path.is_file():
            raise InputError("no study is here: it has no study.json", source=str(self.folder))
        with opened(path, size=RESULT_FILE) as source:
            data = source.json
            check_format(data, FORMAT, VERSION)
            if not _is_whole(data):
                raise InputError("this is no study of pymoo-ipps, or it is damaged")
        return dict(data)

    def begin(self, manifest: Mapping[str, Any], restart: bool) -> None:
        """Take the folder for a study, unless it has finished runs under other settings."""
        if (self.folder / "study.json").exists():
            earlier = self.manifest()
            if restart:
                self._discard_runs()
            elif changes := [*dict.fromkeys(self._changes(earlier, manifest))]:
                raise InputError(
                    f"this folder holds runs with other settings ({'; '.join(changes[:8])}). "
                    "Use another folder, or --restart (restart=True) to discard them",
                    source=str(self.folder),
                )
        write_text(self.folder / "study.json", json_text(manifest))

    def _discard_runs(self) -> None:
        for cell in (self.folder / "runs").glob("*"):
            if _KEY.fullmatch(cell.name):
                shutil.rmtree(cell)

    def _changes(self, earlier: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
        cells = {(cell["instance"], cell["algorithm"]): cell for cell in now["cells"]}
        for old in earlier["cells"]:
            new = cells.get((old["instance"], old["algorithm"]), old)
            other = new["key"] != old["key"] or earlier["budget"] != now["budget"]
            if other and any(self.is_done(old["key"], seed) for seed in earlier["seeds"]):
                settings = new["settings"] | {"budget": now["budget"]}
                yield from _differences(old, json.loads(json.dumps(settings)))

    def result_path(self, key: str, seed: int) -> str:
        """Where a run's result file is, within the folder."""
        return f"runs/{key}/seed-{seed}.json"

    def _record_path(self, key: str, seed: int) -> Path:
        return self.folder / f"runs/{key}/seed-{seed}.jsonl"

    def put(self, key: str, seed: int, outcome: Outcome) -> None:
        """Store a run, whole or not at all."""
        result, history = (outcome.result or "").encode(), b"".join(map(_line, outcome.history))
        if result:
            _write(self.folder / self.result_path(key, seed), result)
        else:  # an earlier try may have left one
            (self.folder / self.result_path(key, seed)).unlink(missing_ok=True)
        sizes = {"result_bytes": len(result), "history_bytes": len(history)}
        record = {"format": RUN_FORMAT, "version": VERSION, **outcome.record, **sizes}
        _write(self._record_path(key, seed), _line(record) + history)

    def record(self, key: str, seed: int) -> dict[str, Any] | None:
        """A run's record; None if it is missing or damaged, and so has to be run."""
        path = self._record_path(key, seed)
        try:
            with path.open("rb") as file:
                record = json.loads(file.readline())
                rest = os.fstat(file.fileno()).st_size - file.tell()
        except (FileNotFoundError, ValueError, RecursionError):
            return None
        if not isinstance(record, dict):
            return None
        with blaming(str(path)):
            check_format(record, RUN_FORMAT, VERSION)
        complete = record.keys() >= {"front", "evaluations", "generations", "seconds"}
        complete &= record.get("history_bytes") == rest
        status = record.get("status")
        return record if status == "failed" or (status in _FINISHED and complete) else None

    def history(self, key: str, seed: int) -> list[dict[str, Any]]:
        """A run's snapshots."""
        path = self._record_path(key, seed)
        try:
            return [json.loads(line) for line in path.read_bytes().splitlines()[1:]]
        except (OSError, ValueError, RecursionError):
            message = "the run's history cannot be read; delete this file and resume the study"
            raise InputError(message, source=str(path)) from None

    def is_done(self, key: str, seed: int) -> bool:
        """Whether a run is finished and its files are there. A failed run is tried again."""
        record = self.record(key, seed)
        if record is None or record["status"] == "failed":
            return False
        result = self.folder / self.result_path(key, seed)
        return record.get("result_bytes") == (result.stat().st_size if result.is_file() else 0)


def _line(data: Mapping[str, Any]) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode() + b"\n"


def _write(path: Path, content: bytes) -> None:
    """Write atomically, but without waiting for the disk, which would take longer than short runs.

    What a power cut leaves incomplete has other sizes than its record says, and so is run again.
    """
    scratch = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(content)
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", source=str(path)) from error


def _differences(cell: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    owners = dict.fromkeys(("shop", "objectives", "objectives' code"), f"{cell['instance']}: ")
    owners |= dict.fromkeys(("budget", "threads", "versions"), "")
    for name, new in now.items():
        old, owner = cell["settings"].get(name), owners.get(name, f"{cell['algorithm']}: ")
        if old != new and name in ("shop", "objectives' code", "algorithm's code"):
            yield f"{owner}the {name} has changed"
        elif old != new:
            yield from (owner + change for change in _changed(name, old, new))


def _changed(name: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _changed(key, old.get(key), new.get(key))
    elif old != new:
        was, now = ("not set" if value is None else f"{value!s:.60}" for value in (old, new))
        yield f"{name} was {was} and is now {now}"


def _is_whole(data: Any) -> bool:
    """Whether a manifest has its form. Its keys and seeds make paths, so they matter most."""
    needed = {"label", "objectives", "reference", "front", "best_known", "bound"}
    try:
        labels = [instance["label"] for instance in data["instances"]]
        pairs = [(instance, algorithm) for instance in labels for algorithm in data["algorithms"]]
        return bool(
            data["format"] == FORMAT
            and pairs
            and pairs == [(cell["instance"], cell["algorithm"]) for cell in data["cells"]]
            and all(isinstance(label, str) for label in (*labels, *data["algorithms"]))
            and all(_KEY.fullmatch(cell["key"]) for cell in data["cells"])
            and all(isinstance(cell["settings"], dict) for cell in data["cells"])
            and data["seeds"]
            and all(type(seed) is int for seed in data["seeds"])
            and all(one.keys() >= needed and one["objectives"] for one in data["instances"])
            and len(Budget(**data["budget"]).to_dict()) == 1
            and isinstance(data["versions"], dict)
        )
    except (AttributeError, InputError, KeyError, TypeError):
        return False
