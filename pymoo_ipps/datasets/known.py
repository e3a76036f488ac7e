"""Best known values of the public sets. They judge solvers, and no solver reads them."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_ipps.formats.instance_json import instance_to_dict
from pymoo_ipps.shop import Instance


class Known(NamedTuple):
    """What is known of a shop under some objectives.

    Attributes
    ----------
    front
        The best known points; with one objective, ``[(best,)]``.
    proven
        Whether they are optimal.
    bound
        With one objective, the best known lower bound.
    """

    front: list[tuple[float, ...]]
    proven: bool
    bound: float | None = None


def best_known(instance: Instance, objectives: Sequence[str] = ("makespan",)) -> Known | None:
    """Look up the best known values of a public benchmark shop.

    A shop is recognised by its content, whatever its name and wherever it was read from.

    Parameters
    ----------
    instance
        The shop, such as ``read("kim24")``.
    objectives
        The names of the objectives, in the order wanted.

    Returns
    -------
    Known or None
        A named tuple of ``front``, the best known points, which is ``[(best,)]`` for one objective;
        ``proven``, whether they are optimal; and ``bound``, the best known lower bound of one
        objective. None if nothing is on record for this shop and these objectives.
    """
    digest, wanted = content_digest(instance), sorted(objectives)
    entries = [*public_shops().values(), *suite_shops().values()]
    for entry in (one for one in entries if one["checksum"] == digest):
        for names, known in entry["known"].items():
            order = names.split(",")
            if sorted(order) != wanted:
                continue
            if "front" not in known:
                return Known([(known["best"],)], known["best"] == known["bound"], known["bound"])
            columns = [order.index(name) for name in objectives]
            front = sorted(tuple(point[k] for k in columns) for point in known["front"])
            return Known(front, known["proven"])
    return None


@cache
def public_shops() -> dict[str, Any]:
    """For each name its set, its file's stem, its `content_digest`, and its known values."""
    return _shops_in("known.json")


@cache
def suite_shops() -> dict[str, Any]:
    """For each shop of the suite with due dates its `content_digest`, and its known fronts."""
    return _shops_in("due_suite.json")


def _shops_in(file: str) -> dict[str, Any]:
    return dict(json.loads(Path(__file__).with_name(file).read_bytes())["shops"])


def content_digest(instance: Instance) -> str:
    """A fingerprint of all that a shop holds but its name, its source and its quantities."""
    jobs = [job if job.quantity is None else replace(job, quantity=None) for job in instance.jobs]
    content = instance_to_dict(replace(instance, jobs=jobs, name="", source=""))
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
