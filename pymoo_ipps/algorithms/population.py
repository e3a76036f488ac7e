"""pymoo's Population and Individual at a quarter of the cost, which is ten decodings a row."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population

from pymoo_ipps.kernels.runtime.jit import Array


class _Row(Individual):
    _X = _F = _G = _H = _dF = _dG = _dH = _ddF = _ddG = _ddH = np.array([])
    _CV = None

    def __init__(self, X: Array | None = None, config: Any = None, **data: Any) -> None:
        self.config, self.data, self.evaluated = config or default_config(), data, set[str]()
        if X is not None:
            self._X = X


class _Rows(Population):
    def set(self, *args: Any, **kwargs: Any) -> Any:
        match args:
            case ("F" | "G" | "H" as key, np.ndarray() as values) if len(values) == len(self):
                for row, value in zip(self.tolist(), values, strict=True):
                    setattr(row, key, value)
            case ("n_gen" | "n_iter" as key, int() as value):
                for row in self.tolist():
                    row.data[key] = value
            case _:
                super().set(*args, **kwargs)
        return self

    def get(self, *args: Any, **kwargs: Any) -> Any:
        if args == ("X",) and not kwargs:
            return np.array([row.X for row in self.tolist()])
        return super().get(*args, **kwargs)


def population_of(X: Array) -> Population:
    """An Individual for each row."""
    config = default_config()
    return np.fromiter((_Row(x.copy(), config) for x in X), object, len(X)).view(_Rows)
