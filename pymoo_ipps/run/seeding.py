"""Make one seed give one result, also where code draws numbers that no ``random_state`` gave it.

Users' operators call ``np.random`` and ``random``. pymoo 0.6.2 calls ``np.random.default_rng``
without a seed, in NSGA-III's tournament and in the archives of CMOPSO and MOPSO_CD.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.random import default_rng

_seeds: ContextVar[random.Random | None] = ContextVar("seeds", default=None)
_lock, _runs, _restore = threading.Lock(), list[int](), ExitStack()


def _default_rng(seed: Any = None) -> np.random.Generator:
    """numpy's own, except that in the thread of a run, a missing seed comes from the run's."""
    source = _seeds.get()
    return default_rng(source.getrandbits(128) if source and seed is None else seed)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, and those of ``np.random.default_rng()``; then put all back."""
    with _lock:
        if not _runs:  # of runs in several threads, the first saves and the last restores
            _restore.callback(random.setstate, random.getstate())
            _restore.callback(np.random.set_state, np.random.get_state())
            _restore.callback(setattr, np.random, "default_rng", np.random.default_rng)
            np.random.default_rng = _default_rng
        _runs.append(seed)
    source = random.Random(seed)
    token = _seeds.set(source)
    random.seed(source.getrandbits(64))
    np.random.seed(source.getrandbits(32))
    try:
        yield
    finally:
        _seeds.reset(token)
        with _lock:
            _runs.pop()
            if not _runs:
                _restore.close()
