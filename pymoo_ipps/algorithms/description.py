"""An algorithm's settings as plain data, for the record of a run."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.variable import Variable

_NOT_SETTINGS = {*vars(Algorithm()), "bound", "proven", "interrupted", "notes"}
_DEPTH = 7


def describe(algorithm: Algorithm) -> dict[str, Any]:
    """The settings of an algorithm that has not run yet, its operators' among them."""
    return _attributes(algorithm, _DEPTH, _NOT_SETTINGS)


def _attributes(thing: Any, depth: int, ignored: set[str]) -> dict[str, Any]:
    settings = getattr(thing, "__dict__", {}).items()
    return {
        name: plain_value(value, depth - 1)
        for name, value in settings
        if not name.startswith("_") and name not in ignored
    }


def plain_value(value: Any, depth: int = _DEPTH) -> Any:
    """One setting, as JSON can hold it."""
    if isinstance(value, Variable):
        value = value.value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and value.dtype != object:
        return f"array {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()[:12]}"
    if hasattr(value, "__qualname__"):
        return value.__qualname__
    if depth <= 0:
        return type(value).__name__
    if isinstance(value, list | tuple):
        return [plain_value(item, depth - 1) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain_value(item, depth - 1) for key, item in value.items()}
    settings = _attributes(value, depth, {"name"})
    return {"class": type(value).__name__} | {k: v for k, v in settings.items() if v is not None}
