"""How a study's runs are compared and shown. None of it decides a run."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from pymoo_ipps.shop import InputError
from pymoo_ipps.study.indicators import Scale
from pymoo_ipps.study.labels import look_up

IDENTITY = "content", "objectives"  # of an instance, in two studies
_CHOICES = {
    "average": ("median", "mean"),
    "scale": ("runs", "reference", "fixed"),
    "math": (False, True),
}


@dataclass(frozen=True)
class Analysis:
    """The arguments of `compare` with these names. ``scales`` are those of a fixed scale."""

    control: str | None = None
    average: str = "median"
    scale: str = "runs"
    math: bool = False
    scales: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                allowed = " or ".join(map(repr, choices)).replace("'fixed'", "a study's folder")
                raise InputError(f"{name} must be {allowed}, not {value!r:.80}")
        if not isinstance(self.control, str | None):
            raise InputError(f"control must be an algorithm's label, not {self.control!r:.80}")
        object.__setattr__(self, "control", self.control or None)

    @classmethod
    def stored_in(cls, manifest: Mapping[str, Any]) -> "Analysis":
        """That of a study.json."""
        return cls(**manifest.get("analysis", {}))

    def to_dict(self) -> dict[str, Any]:
        """As study.json has it."""
        return {name: value for name, value in asdict(self).items() if value != {}}

    def but(self, **changes: Any) -> "Analysis":
        """The same with those changes that are not None."""
        return replace(self, **{name: new for name, new in changes.items() if new is not None})

    def scale_for(self, entry: Mapping[str, Any]) -> Scale:
        """The fixed scale of an instance of study.json, which another study may label otherwise."""
        for label in (entry["label"], *self.scales):
            one = self.scales.get(label, {})
            if all(one.get(key) == entry.get(key) for key in IDENTITY):
                points = (np.array(one[key], float) for key in ("front", "ideal", "nadir"))
                return Scale(one["kind"], next(points), next(points), next(points), "fixed")
        raise InputError(
            f"the study that gives the scale has none for {entry['label']!r}, as this shop with "
            f"{', '.join(entry['objectives'])}; it has {', '.join(self.scales) or 'none at all'}"
        )

    def check(self, manifest: Mapping[str, Any]) -> None:
        """Raise InputError unless it suits the study."""
        if self.control is not None:
            look_up("algorithm", self.control, dict.fromkeys(manifest["algorithms"]), "control: ")
            if len(manifest["algorithms"]) < 2:
                raise InputError("a control needs another algorithm to be compared with")
        for entry in manifest["instances"] if self.scale == "fixed" else ():
            self.scale_for(entry)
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
