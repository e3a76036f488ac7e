"""Which of a result's schedules went to the shop floor, so that replanning can follow it."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pymoo_ipps.shop import InputError


def log_of(result: Path) -> Path:
    """Where a result file's hand-outs are listed. The result itself never changes."""
    return result.with_name(f".{result.name}.handed-out")


@dataclass
class HandOuts:
    """A log with a line for each hand-out.

    Attributes
    ----------
    identity
        Of the result, whose file may have held another one before.
    file
        The result's file. Without one, the log is only in memory.
    """

    identity: str
    file: Path | None = None
    _lines: list[dict[str, Any]] = field(default_factory=list)

    def keep_beside(self, file: str | PathLike[str]) -> None:
        """Go on in the log of the file that now holds the result."""
        lines, self.file = self._read(), Path(file).resolve()
        for line in lines:
            self._append(line)

    def add(self, path: str | PathLike[str], solution: int, is_chosen: bool = True) -> None:
        """Note a file with that solution. One that `solve` writes unasked is not chosen."""
        place = Path(path).resolve()
        if self.file and place.is_relative_to(self.file.parent):
            place = place.relative_to(self.file.parent)
        key = hashlib.sha256(bytes(place)).hexdigest()[:16]
        named = {"result": self.identity, "place": key, "name": place.name}
        self._append(named | {"solution": solution, "chosen": is_chosen})

    def followed(self) -> int | None:
        """The solution that was handed out; None if none was; InputError if several were."""
        latest = {line["place"]: line for line in self._read()}.values()
        lines = [line for line in latest if line["chosen"]] or latest
        names = {line["solution"]: line["name"] for line in lines}
        if len(names) > 1:
            listed = ", ".join(f"{k} as {name}" for k, name in names.items())
            raise InputError(
                f"several solutions were handed out ({listed}); "
                "say by --solution K (solution=K) which one the shop has followed"
            )
        return next(iter(names), None)

    def _append(self, line: dict[str, Any]) -> None:
        self._lines.append(line)
        if self.file is None:
            return
        try:
            with log_of(self.file).open("a", encoding="ascii") as log:
                log.write(f"\n{json.dumps(line)}")
        except OSError as error:
            if log_of(self.file).exists():  # and would now name the wrong solution
                cause = f"cannot note here which solution is handed out: {error.strerror}"
                hint = "copy the result to a folder of yours"
                raise InputError(f"{cause}; {hint}", source=str(self.file.parent)) from None

    def _read(self) -> list[dict[str, Any]]:
        if self.file is None or not log_of(self.file).is_file():
            return [*self._lines]
        lines = []
        for text in log_of(self.file).read_bytes().splitlines():
            with suppress(ValueError, TypeError, KeyError):  # cut short by a kill
                line = json.loads(text)
                if line["result"] == self.identity:
                    lines.append(line)
        return lines
