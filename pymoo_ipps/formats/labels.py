"""What a table says for people alone: items, and descriptions of operations.

They are no part of the problem, so a JSON file holds them beside its jobs.
"""

from dataclasses import replace
from typing import Any

from pymoo_ipps.shop import InputError, Instance, Job

KEY, MAPPING = "job_labels", "table_mapping"


def labels_of(shop: Instance) -> dict[str, dict[str, Any]]:
    """By job, the labels that it has."""
    found = {}
    for job in shop.jobs:
        described = {op.id: op.description for op in job.operations if op.description}
        own = {"item": job.item, "descriptions": described or None}
        found[job.id] = {key: value for key, value in own.items() if value is not None}
    return {job: own for job, own in found.items() if own}


def with_labels(shop: Instance, labels: Any, mapping: Any = None) -> Instance:
    """The shop with what `labels_of` gave. Those of other jobs and operations are ignored."""

    def labelled(job: Job, own: Any) -> Job:
        if not isinstance(own, dict) or not isinstance(own.get("descriptions", {}), dict):
            raise InputError(f"{KEY}: job {job.id!r} and its descriptions must be objects")
        texts = own.get("descriptions", {})
        operations = [replace(op, description=texts.get(op.id)) for op in job.operations]
        quantity = own.get("quantity", job.quantity)  # here in results before version 3
        return replace(job, operations=operations, item=own.get("item"), quantity=quantity)

    if not isinstance(labels or {}, dict):
        raise InputError(f"{KEY} must be an object with an entry for each job")
    if not isinstance(mapping, dict | None):
        raise InputError(f"{MAPPING} must be an object")
    shop = shop._with(mapping=mapping)
    if not labels:
        return shop
    return replace(shop, jobs=[labelled(job, labels.get(job.id, {})) for job in shop.jobs])
