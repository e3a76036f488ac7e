"""The one owner of an output folder.

A folder holds one run: a plan around its result.json, or a study around its study.json. A hidden
list names the files that follow from that run. They go before the run is replaced, and are listed
before they are written, so that no kill leaves a file of another run, or one that nobody owns.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from pymoo_ipps.formats.atomic import SCRATCH, write_text
from pymoo_ipps.formats.inputs import is_input, refuse_input
from pymoo_ipps.output.hand_outs import log_of
from pymoo_ipps.output.kinds import Kind, head_of, is_kind
from pymoo_ipps.shop import InputError

_LOCK, _LIST = ".pymoo-ipps.lock", ".pymoo-ipps.json"
_PLACES = ("*", "schedules/*", "instances/*/*")


class Layout(NamedTuple):
    """The files of one kind of run.

    Attributes
    ----------
    main
        The file that all others follow from.
    names
        A pattern for those others.
    sign
        One of them and how it begins, which shows a folder that was copied without its list.
    """

    noun: str
    main: str
    names: str
    sign: tuple[str, bytes]


PLAN = Layout(
    "plan",
    "result.json",
    r"(front|schedule|changes|schedules/solution-\d+)\.csv|report\.html|handout\.xlsx"
    r"|(front|gantt|gantt-workers|loads|power|replan)\.png",
    ("front.csv", b"solution,"),
)
STUDY = Layout(
    "study",
    "study.json",
    r"(runs|summary|tests|counts|coverage|ranks|scales|instances/\d+/reference)\.csv|summary\.(md|tex)"
    r"|(instances/\d+/(fronts|attainment|box-(hv|igd|value|own-\d+)"
    r"|convergence-(seconds|evaluations))|main-effects|critical-difference-(hv|igd|value))"
    r"\.(png|pdf)|report\.html",
    ("runs.csv", b"instance,algorithm,seed,status,"),
)
_SELF_EVIDENT: dict[str, Kind] = {"report.html": "report", "handout.xlsx": "hand-out"}


class OutputFolder:
    """A folder that this command has locked. `claimed` gives one.

    Attributes
    ----------
    run
        The kind of run whose main file is here, if any.
    files
        Those that the product wrote under its own names, and that go with the run.
    named
        Those that it made from the run under a name of the user's. It never removes them.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.run = path, run_in(path)
        found = (one.relative_to(path).as_posix() for p in _PLACES for one in path.glob(p))
        self._present = sorted(found)
        try:
            listed = json.loads((path / _LIST).read_bytes())
            ours, named = set(listed["files"]), set(listed["named"])
        except (OSError, ValueError, TypeError, KeyError):
            signed = (one for one in (PLAN, STUDY) if _shows(path, one))
            ours, named = {name for one in signed for name in self._matching(one.names)}, set()
        ours |= {name for name, kind in _SELF_EVIDENT.items() if is_kind(path / name, kind)}
        self.files = ours.intersection(self._matching(f"{PLAN.names}|{STUDY.names}"))
        self.named = named.intersection(self._present)

    def _matching(self, pattern: str) -> list[str]:
        return [name for name in self._present if re.fullmatch(pattern, name)]

    def _refusal(self, cause: str, name: str = "") -> InputError:
        return InputError(cause, source=str(self.path / name))

    def check(self, layout: Layout, writes: str, discards: bool = True) -> None:
        """Refuse now, and not after the run, what would lose a file or mix two runs.

        ``writes`` is a pattern for the names that the command will write. ``discards`` tells
        whether the run that is here is to go.
        """
        if self.run not in (None, layout):
            raise self._refusal(f"this folder holds a {self.run.noun}; name another")
        for name in sorted(self.files.difference(self._matching(layout.names))):
            raise self._refusal(f"this folder holds {name}, of another kind of run; name another")
        ours = sorted(self.files.union(self._matching(layout.main) if self.run else ()))
        taken = sorted({*self._matching(writes)}.difference(ours))
        if not (sign := self.path / layout.sign[0]).exists():  # a new table may join a shop
            refuse_input(sign)
        for name in (*ours, *taken):
            refuse_input(self.path / name)
        for name in taken:
            cause = "this is not from an earlier run, and the output would overwrite it"
            raise self._refusal(f"{cause}; move it, or name another folder", name)
        for name in sorted(self.named) if discards and self.run else ():
            cause = f"this was made from the {layout.noun} that would now be replaced"
            raise self._refusal(f"{cause}; move or delete it, or name another folder", name)
        for name in ours:
            try:
                (self.path / name).open("rb+").close()
            except OSError as error:
                kept = ", ".join(one for one in ours if "/" not in one)
                raise self._refusal(
                    f"cannot replace this: {error.strerror}. If it is open elsewhere, close it. "
                    f"These are still of the earlier {layout.noun}: {kept}",
                    name,
                ) from None

    def clear(self, keeping: Collection[str] = ()) -> None:
        """Remove all that follows from the run, but not its main file."""
        gone = sorted(self.files.difference(keeping))
        for name in (*gone, *self._matching(rf"(.*/)?{SCRATCH}")):
            refuse_input(self.path / name)
            try:
                (self.path / name).unlink(missing_ok=True)
            except OSError as error:
                cause = f"cannot replace this: {error.strerror}. If it is open elsewhere, close it"
                raise self._refusal(cause, name) from None
            self.files.discard(name)
        folders = {folder for name in gone for folder in Path(name).parents[:-1]}
        for folder in sorted(folders, reverse=True):  # the inner ones first
            with suppress(OSError):  # it holds files of the user's
                (self.path / folder).rmdir()
        if self.run is PLAN:
            log_of(self.path / PLAN.main).unlink(missing_ok=True)
        self._save_list()

    @contextmanager
    def writing(self, names: Iterable[str]) -> Iterator[None]:
        """Own the files that the block may write."""
        new = set(names) - self.files
        for name in sorted(name for name in new if (self.path / name).exists()):
            raise self._refusal("this has come meanwhile, and is not overwritten", name)
        self.files |= new
        self._save_list()
        try:
            yield
        finally:
            self.files = {name for name in self.files if (self.path / name).exists()}
            self._save_list()

    def admit(self, name: str, kind: Kind) -> None:
        """Take in one more file beside a run. If it follows from that run, it belongs to it."""
        assert self.run
        follows = kind != "shop" and is_input(self.path / self.run.main)
        is_ours = name in _SELF_EVIDENT or re.fullmatch(self.run.names, name)
        if is_ours and not follows:
            cause = f"this name belongs to the {self.run.noun} in that folder; give another"
            raise self._refusal(cause, name)
        if follows:
            (self.files if is_ours else self.named).add(name)
            self._save_list()

    def _save_list(self) -> None:
        lists = {"files": sorted(self.files), "named": sorted(self.named)}
        write_text(self.path / _LIST, json.dumps(lists))


def run_in(folder: Path) -> Layout | None:
    """The kind of run that the folder holds. A damaged main file counts if its run shows."""
    if is_kind(folder / STUDY.main, "study") or any(folder.glob("runs/*/seed-*.jsonl")):
        return STUDY
    return PLAN if is_kind(folder / PLAN.main, "result") else None


def _shows(folder: Path, layout: Layout) -> bool:
    name, begin = layout.sign
    is_whole = layout is STUDY or run_in(folder) is layout  # a study's tables may stand alone
    return is_whole and head_of(folder / name).startswith(begin)


@contextmanager
def claimed(path: Path) -> Iterator[OutputFolder]:
    """Lock a folder, which is made if need be; refuse it if another command is at work there."""
    from filelock import FileLock, Timeout

    lock = FileLock(path / _LOCK, blocking=False)
    made = [folder for folder in (path, *path.parents) if not folder.exists()]
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        cause = "another command is writing to this folder; wait for it, or name another"
        raise InputError(cause, source=str(path)) from None
    except OSError as error:
        cause = f"cannot write to this folder: {error.strerror}"
        raise InputError(cause, source=str(path)) from None
    try:
        yield OutputFolder(path)
    finally:
        with suppress(OSError):  # while it is held, which filelock allows for
            (path / _LOCK).unlink()
        lock.release()
        with suppress(OSError):  # unless nothing came of the command
            for folder in made:
                folder.rmdir()


@contextmanager
def adding(files: Mapping[Path, Kind]) -> Iterator[None]:
    """Let the block write files that the user has named in one folder, over none but their like."""
    for path, kind in files.items():
        refuse_input(path)
        if path.is_dir() or (path.is_file() and path.stat().st_size and not is_kind(path, kind)):
            cause = f"this is not a {kind} as pymoo-ipps writes it, so it is not overwritten"
            raise InputError(f"{cause}; delete it, or give another name", source=str(path))
    place = next(iter(files)).parent
    if len(files) == 1 and not (run_in(place) or (place / _LOCK).exists()):
        yield
        return
    with claimed(place) as folder:
        if folder.run:
            for path, kind in files.items():
                folder.admit(path.name, kind)
        else:  # what is here may be of another run, and a kill would leave one file of each
            for path in [*files][:-1]:
                path.unlink(missing_ok=True)
        yield
