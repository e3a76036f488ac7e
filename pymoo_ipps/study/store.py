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
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.formats.inputs import refuse_input
from pymoo_ipps.formats.json_text import check_format, json_text
from pymoo_ipps.formats.result_file import result_from_dict
from pymoo_ipps.formats.source import blaming
from pymoo_ipps.result import Result
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import without_folders

FORMAT, RUN_FORMAT = "pymoo-ipps/study", "pymoo-ipps/study-run"
VERSION = 2  # it adds instances' own budgets, and a fixed scale; other studies are written as 1
_KEY = re.compile(r"[0-9a-f]{16}")
_RUN_FILE = re.compile(r"\.?seed-\d+\.jsonl?(\.part)?")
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
    record = {"status": "failed", "message": without_folders(message), "traceback": trace}
    return Outcome(record, [], None)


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

    def check_ownership(self, restart: bool) -> None:
        """Refuse a study.json of somebody else's, and a restart that would remove an input."""
        if self._read("study.json") is not None and not (self.held() or self._run_files()):
            raise self._error("this is no study of pymoo-ipps, or it is damaged", "study.json")
        for file in self._run_files() if restart else ():
            refuse_input(file)

    def _run_files(self) -> list[Path]:
        files = (file for file in self.folder.glob("runs/*/*") if _RUN_FILE.fullmatch(file.name))
        return [file for file in files if _KEY.fullmatch(file.parent.name)]

    def begin(self, manifest: Mapping[str, Any], restart: bool) -> None:
        """Take the folder for a study. Runs have their own checksums, and outlive a bad index."""
        for file in (discarded := self._run_files() if restart else []):
            file.unlink()
        for cell in {file.parent for file in discarded}:
            with suppress(OSError):  # it holds files of the user's
                cell.rmdir()
        write_text(self.folder / "study.json", _sealed(manifest))

    def holds(self, manifest: Mapping[str, Any]) -> bool:
        """Whether study.json says just this."""
        return self._read("study.json") == _sealed(manifest).encode()

    def result_path(self, key: str, seed: int) -> str:
        """Where a run's result file is, within the folder."""
        return f"runs/{key}/seed-{seed}.json"

    def _record_path(self, key: str, seed: int) -> str:
        return f"runs/{key}/seed-{seed}.jsonl"

    def put(self, key: str, seed: int, outcome: Outcome) -> None:
        """Store a run, whole or not at all."""
        result, path = (outcome.result or "").encode(), self._record_path(key, seed)
        self._write(self.result_path(key, seed), result)
        record = {"format": RUN_FORMAT, "version": 1, **outcome.record}
        lines = [record | {"result_checksum": digest(result)}, *outcome.history]
        text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
        rest = text.encode()[1:]  # the seal brings the opening brace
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


def budget_of(manifest: Mapping[str, Any], entry: Mapping[str, Any]) -> Mapping[str, float]:
    """The budget of a run on one of a study's instances."""
    return dict(entry.get("budget", manifest["budget"]))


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
