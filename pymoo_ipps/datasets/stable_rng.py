"""Random draws that are the same on every platform and Python version."""

import random
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


class StableRng:
    """One stream of a seed. It uses only ``random()``, the one method that Python keeps stable."""

    def __init__(self, seed: int, stream: str) -> None:
        self.random = random.Random(f"{seed} {stream}").random

    def bernoulli(self, probability: float) -> bool:
        """True with that probability."""
        return self.random() < probability

    def randint(self, low: int, high: int) -> int:
        """A whole number, both ends included."""
        return low + int(self.random() * (high - low + 1))

    def choice(self, items: Sequence[T]) -> T:
        """One of the items."""
        return items[self.randint(0, len(items) - 1)]

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        """Distinct items in their given order, by Floyd's method: the time is that of the count."""
        chosen: set[int] = set()
        for last in range(len(items) - count, len(items)):
            index = self.randint(0, last)
            chosen.add(last if index in chosen else index)
        return [items[index] for index in sorted(chosen)]
