"""Shops by name."""

from pymoo_ipps.datasets.catalogue import read, suggest
from pymoo_ipps.datasets.generator import generate
from pymoo_ipps.datasets.known import best_known
from pymoo_ipps.datasets.public import fetch

__all__ = ["best_known", "fetch", "generate", "read", "suggest"]
