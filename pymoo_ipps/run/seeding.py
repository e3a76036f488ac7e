"""Make one seed give one result, also where code draws numbers that no ``random_state`` gave it.

Users' operators call ``np.random`` and ``random``, and pymoo 0.6.2 makes generators without a seed
in NSGA-III's tournament and in the archives of CMOPSO and MOPSO_CD.
"""

import random
import secrets
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.random import bit_generator

_entropy: ContextVar[random.Random | None] = ContextVar("entropy", default=None)
_lock, _runs, _restore = threading.Lock(), list[int](), ExitStack()


def _random_bits(count: int) -> int:
    source = _entropy.get()
    return source.getrandbits(count) if source else secrets.randbits(count)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, and those made without a seed; then put all back."""
    with _lock:
        if not _runs:  # of runs in several threads, the first saves and the last restores
            _restore.callback(random.setstate, random.getstate())
            _restore.callback(np.random.set_state, np.random.get_state())
            _restore.callback(vars(bit_generator).update, randbits=secrets.randbits)
            vars(bit_generator)["randbits"] = _random_bits  # where numpy gets a missing seed
        _runs.append(seed)
    source = random.Random(seed)
    token = _entropy.set(source)
    random.seed(source.getrandbits(64))
    np.random.seed(source.getrandbits(32))
    try:
        yield
    finally:
        _entropy.reset(token)
        with _lock:
            _runs.pop()
            if not _runs:
                _restore.close()
