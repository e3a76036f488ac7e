"""Tell files of kinds that we do not read, so that the error can say what they are."""

from contextlib import suppress

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import announced, from_header, sample
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError

_PLAIN = ("", "fjs", "jobshop", "graph", "setups")  # which another kind may be taken for
_OUR_KEYS = {"format", "version", "id", "options"}


def kind_of(source: Source, taken_for: str) -> str | None:
    """What a file that failed as one of our formats seems to be instead."""
    if taken_for == "json":
        with suppress(InputError):
            return _json_kind(source.json)
        return None
    if "PRECEDENCE RELATIONS" in source.text[:5000]:
        return "it looks like a project of PSPLIB"
    if not (lines := from_header(source)) or taken_for not in _PLAIN:
        return None
    jobs, machines, _ = announced(lines)
    if taken_for == "setups":
        own = (line.split() for _, line in lines[1 : 1 + jobs])
        operations = sum(int(row[0]) for row in own if fjs.is_job(row))
        widths = set(map(len, sample(lines[1 + jobs :])))
        is_other = min(widths) > operations or (
            len(widths) == 1 and not widths & {jobs, operations}
        )
        return "it has the jobs of .fjs, and then rows of an unknown kind" if is_other else None
    shape = len(lines) - 1, {len(line.split()) for _, line in lines[1:]}
    if jobs == machines > 1 and shape == (jobs, {jobs}):
        return (
            "it looks like a square matrix of times alone, as of a flow shop or an open shop; for "
            "a flow shop with a row for each machine, give --format flow"
        )
    if min(jobs, machines) > 1 and shape in ((jobs, {machines}), (machines, {jobs})):
        return "it looks like a matrix of times alone, as of a flow shop or an open shop"
    if min(jobs, machines) > 1 and shape == (2 * jobs, {machines}):
        return "it looks like matrices of times and machines, without Taillard's headings"
    if taken_for == "fjs" and len(rows := sample(lines[1:])) > 2 and not any(map(fjs.is_job, rows)):
        return "it begins with two counts, but its other lines are those of no known format"
    return None


def _json_kind(data: object) -> str | None:
    if not isinstance(data, dict) or not data or data.keys() & _OUR_KEYS:
        return None
    jobs, machines = data.get("jobs"), data.get("machines")
    has_our_parts = any(
        isinstance(parts, list) and any(isinstance(one, dict) and "id" in one for one in parts)
        for parts in (jobs, machines)
    )
    if has_our_parts or jobs == [] or machines == []:
        return None
    keys = ", ".join(repr(key[:40]) for key in list(data)[:8])
    return f"it is JSON with the keys {keys}, but not ours, JSPLib's or FJSPLib's"
