"""What a user's callback or operator has noted during a run, for its result."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

_MOST_BYTES = 1_000_000


def users_record(algorithm: Algorithm, notes: Sequence[str]) -> dict[str, Any]:
    """The run's ``record``, of pymoo's ``data`` of the callback and the algorithm; or why not."""
    places = getattr(algorithm.callback, "data", None), algorithm.data
    data = {
        key: one for place in places if isinstance(place, Mapping) for key, one in place.items()
    }
    parts, size = [], 0
    try:
        for part in json.JSONEncoder(default=_as_list).iterencode(_keyed(data)):
            parts.append(part)
            if (size := size + len(part)) > _MOST_BYTES:
                raise ValueError("it is larger than 1 MB")
    except (TypeError, ValueError) as error:
        return {"notes": [*notes, f"The algorithm's data is not kept: {error}."]}
    return {"record": json.loads("".join(parts), parse_constant=lambda _: None)} if data else {}


def _keyed(value: Any) -> Any:
    return {str(k): _keyed(v) for k, v in value.items()} if isinstance(value, Mapping) else value


def _as_list(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    return value.tolist()
