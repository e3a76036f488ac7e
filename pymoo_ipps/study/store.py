"""A study's folder: study.json, and two files for each run.

A run is ``runs/KEY/seed-N.jsonl``: its record on the first line, then its history. That file is
written last, so it marks the run as done. KEY is a hash of the run's settings and code.
Imported runs have no files: their cell in study.json lists them under "imported".
"""

import hashlib
import json
import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.formats.json_text import check_format, json_text
from pymoo_ipps.formats.result_file import result_from_dict
from pymoo_ipps.formats.source import blaming
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.shop import InputError

FORMAT, RUN_FORMAT, VERSION = "pymoo-ipps/study", "pymoo-ipps/study-run", 1
_KEY = re.compile(r"[0-9a-f]{16}")
_FINISHED = ("optimal", "feasible", "infeasible")
_SEAL = b'{"checksum":"%s",'  # how a record's file begins, since 1.1.0
_SEAL_LENGTH = len(_SEAL) + 14
_UNREADABLE = (AttributeError, KeyError, RecursionError, TypeError, ValueError)

Record = dict[str, Any]


class Outcome(NamedTuple):
    """What a run leaves: a record with its status and front, its history, and its result file."""

    record: dict[str, Any]
    history: list[dict[str, Any]]
    result: str | None


def failure(message: str, trace: str | None = None) -> Outcome:
    """The outcome of a run that broke down."""
    return Outcome({"status": "failed", "message": message, "traceback": trace}, [], None)


class Store:
    """Reads and writes one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _read(self, name: str) -> bytes | None:
        try:
            return (self.folder / name).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def _write(self, name: str, content: bytes) -> None:
        _write(self.folder / name, content)

    def _error(self, message: str, name: str = "") -> InputError:
        return InputError(message, source=str(self.folder / name))

    def held(self) -> Record | None:
        """The content of study.json; None if it is missing or damaged."""
        try:
            data = json.loads(self._read("study.json") or b"")
            newer = data["version"] > VERSION
        except _UNREADABLE:
            return None
        if newer:
            with blaming(str(self.folder / "study.json")):
                check_format(data, FORMAT, VERSION)
        return data if _is_whole(data) else None

    def manifest(self) -> Record:
        """The content of study.json."""
        if self._read("study.json") is None:
            raise self._error("no study is here: it has no study.json")
        if (data := self.held()) is None:
            cause = "this is no study of pymoo-ipps, or it is damaged; resuming one mends it"
            raise self._error(cause, "study.json")
        return data

    def refuse_other_settings(self, manifest: Mapping[str, Any]) -> None:
        """Raise InputError if the folder has finished runs that the manifest would replace."""
        if (earlier := self.held()) and (changes := [*self._changes(earlier, manifest)]):
            raise self.refusal(changes)

    def refusal(self, changes: Iterable[str]) -> InputError:
        """The error for a folder whose runs do not go with today's."""
        listed = "; ".join([*dict.fromkeys(changes)][:8])
        return self._error(
            f"this folder holds runs with other settings ({listed}). "
            "Use another folder, or --restart (restart=True) to discard them"
        )

    def _changes(self, earlier: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
        cells = {(cell["instance"], cell["algorithm"]): cell for cell in now["cells"]}
        for old in earlier["cells"]:
            new = cells.get((old["instance"], old["algorithm"]), old)
            other = new["key"] != old["key"] or earlier["budget"] != now["budget"]
            if other and self.finished_runs(old["key"], earlier["seeds"]):
                settings = new["settings"] | {"budget": now["budget"]}
                yield from _differences(old, json.loads(json.dumps(settings)))

    def begin(self, manifest: Mapping[str, Any], restart: bool) -> None:
        """Take the folder for a study. Runs have their own checksums, and outlive a bad index."""
        cells = [cell for cell in self.folder.glob("runs/*") if _KEY.fullmatch(cell.name)]
        if self._read("study.json") is not None and not (self.held() or cells):
            raise self._error("this is no study of pymoo-ipps, or it is damaged", "study.json")
        for cell in cells if restart else ():
            shutil.rmtree(cell)
        write_text(self.folder / "study.json", _sealed(manifest))

    def result_path(self, key: str, seed: int) -> str:
        """Where a run's result file is, within the folder."""
        return f"runs/{key}/seed-{seed}.json"

    def _record_path(self, key: str, seed: int) -> str:
        return f"runs/{key}/seed-{seed}.jsonl"

    def put(self, key: str, seed: int, outcome: Outcome) -> None:
        """Store a run, whole or not at all."""
        result, path = (outcome.result or "").encode(), self._record_path(key, seed)
        self._write(self.result_path(key, seed), result)
        record = {"format": RUN_FORMAT, "version": VERSION, **outcome.record}
        lines = [record | {"result_checksum": digest(result)}, *outcome.history]
        rest = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode()[
            1:
        ]
        self._write(path, _seal(path, rest) + rest)

    def record(self, key: str, seed: int) -> Record | None:
        """A run's record; None if it is missing, and with the status "damaged" if it is that."""
        if (content := self._read(path := self._record_path(key, seed))) is None:
            return None
        first, _, history = content.partition(b"\n")
        with suppress(*_UNREADABLE):
            record: Record = json.loads(first)
            if content.startswith(_seal(path, content[_SEAL_LENGTH:])):
                return record
            # 1.0.0 stored sizes, and no checksums.
            if record["history_bytes"] == len(history) and _is_plausible(record, history):
                return record
        return {"status": "damaged"}

    def has_result(self, key: str, seed: int, record: Record) -> bool:
        """Whether a finished run's result file is as it was written."""
        content = self._read(self.result_path(key, seed)) or b""
        if "result_checksum" in record:
            return bool(record["result_checksum"] == digest(content))
        with suppress(*_UNREADABLE):
            solutions = json.loads(content)["solutions"] if content else []
            return bool([[*one["objectives"].values()] for one in solutions] == record["front"])
        return False

    def finished_runs(self, key: str, seeds: Iterable[int]) -> dict[int, Record]:
        """The records of the runs that need not be made again. A failed run is tried again."""
        records = {seed: self.record(key, seed) for seed in seeds}
        return {
            seed: record
            for seed, record in records.items()
            if record and record["status"] in _FINISHED and self.has_result(key, seed, record)
        }

    def result(self, key: str, seed: int) -> Result:
        """A run's schedules."""
        path = self.result_path(key, seed)
        if not self.finished_runs(key, [seed]):
            raise self._error("the run's result is damaged or missing; resume the study", path)
        return Result(*result_from_dict(json.loads(self._read(path) or b""), path))

    def history(self, key: str, seed: int) -> list[Record]:
        """The lines of a run's history."""
        path, record = self._record_path(key, seed), self.record(key, seed)
        if record is None or record["status"] == "damaged":
            raise self._error("the run's history is damaged or missing; resume the study", path)
        return [json.loads(line) for line in (self._read(path) or b"").splitlines()[1:]]


class MemoryStore(Store):
    """The files of a study without a folder. Not even a kill can leave them behind."""

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}

    @cached_property
    def folder(self) -> Path:  # type: ignore[override]
        """A temporary copy, made for whoever asks for the folder."""
        folder = Path(tempfile.mkdtemp(prefix="pymoo-ipps-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name, content in self._files.items():
            _write(folder / name, zlib.decompress(content))
        return folder

    def _read(self, name: str) -> bytes | None:
        return zlib.decompress(self._files[name]) if name in self._files else None

    def _write(self, name: str, content: bytes) -> None:
        self._files[name] = zlib.compress(content, 1)

    def begin(self, manifest: Mapping[str, Any], restart: bool) -> None:
        """Take the memory for a study."""
        self._write("study.json", _sealed(manifest).encode())


def digest(*parts: str | bytes) -> str:
    """A short hash: of a key, a checksum or a fingerprint."""
    encoded = (one.encode(errors="replace") if isinstance(one, str) else one for one in parts)
    return hashlib.sha256(b"\n".join(encoded)).hexdigest()[:16]


def _seal(path: str, rest: bytes) -> bytes:
    """The path counts too, so that one run's file cannot pass for another's."""
    return _SEAL % digest(path.encode() + rest).encode()


def _sealed(manifest: Mapping[str, Any]) -> str:
    content = {key: value for key, value in manifest.items() if key != "checksum"}
    return json_text(content | {"checksum": digest(json_text(content))})


def _write(path: Path, content: bytes) -> None:
    """Write atomically, but without waiting for the disk, which would take longer than short runs.

    What a power cut leaves incomplete fails its checksum, and so is run again.
    """
    scratch = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if content:
            scratch.write_bytes(content)
            scratch.replace(path)
        else:  # an earlier try may have left one
            path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", source=str(path)) from error


def _is_plausible(record: Record, history: bytes) -> bool:
    snapshots = [json.loads(line) for line in history.splitlines()]
    return record["status"] == "failed" or (
        record["status"] in _FINISHED
        and record.keys() >= {"front", "evaluations", "generations", "seconds"}
        and all(one.keys() >= {"front", "evaluations", "seconds"} for one in snapshots)
    )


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
            and (
                json.loads(_sealed(data)) == data
                if "checksum" in data
                else data["versions"]["pymoo-ipps"] == "1.0.0"
            )
        )
    except _UNREADABLE:
        return False
