"""How a study's runs are compared and shown. None of it decides a run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pymoo_ipps.shop import InputError
from pymoo_ipps.study.labels import look_up

_CHOICES = {"average": ("median", "mean"), "scale": ("reference", "runs"), "math": (False, True)}


@dataclass(frozen=True)
class Analysis:
    """The arguments of `compare` with these names."""

    control: str | None = None
    average: str = "median"
    scale: str = "reference"
    math: bool = False

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                allowed = " or ".join(map(repr, choices))
                raise InputError(f"{name} must be {allowed}, not {value!r:.80}")
        if not isinstance(self.control, str | None):
            raise InputError(f"control must be an algorithm's label, not {self.control!r:.80}")
        object.__setattr__(self, "control", self.control or None)

    @classmethod
    def stored_in(cls, manifest: Mapping[str, Any]) -> "Analysis":
        """That of a study.json. One that names none was scaled by all its runs."""
        return cls(**manifest.get("analysis", {"scale": "runs"}))

    def but(self, **changes: Any) -> "Analysis":
        """The same with those changes that are not None."""
        return replace(self, **{name: new for name, new in changes.items() if new is not None})

    def check(self, manifest: Mapping[str, Any]) -> None:
        """Raise InputError unless it suits the study."""
        if self.control is not None:
            look_up("algorithm", self.control, dict.fromkeys(manifest["algorithms"]), "control: ")
            if len(manifest["algorithms"]) < 2:
                raise InputError("a control needs another algorithm to be compared with")
        self.formulas(manifest)

    def formulas(self, manifest: Mapping[str, Any]) -> dict[str, float]:
        """The parts of the study's labels that are to be set as maths, with their widths in em."""
        if not self.math:
            return {}
        from pymoo_ipps.plots.formulas import formulas_in

        labels: list[Iterable[str]] = [manifest["algorithms"]]
        labels += [[one["label"], *one["objectives"]] for one in manifest["instances"]]
        found = (formulas_in(label) for group in labels for label in group)
        return {formula: width for one in found for formula, width in one.items()}
