"""The JSON of JSPLib: under ``data``, an entry for each operation of a job shop."""

from collections import defaultdict

from pymoo_ipps.formats import instance_json
from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.fjsplib import checked_form
from pymoo_ipps.formats.benchmarks.words import numbered
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import Instance, Job, Option, limits
from pymoo_ipps.shop.errors import number_faults

_LISTS = {"data": (("job", "operation", "machine", "duration"), ())}


def recognises(source: Source) -> bool:
    """Whether the file is JSON with a list of data, and no list of jobs."""
    data = source.json if instance_json.recognises(source) else None
    return isinstance(data, dict) and "data" in data and not isinstance(data.get("jobs"), list)


def read(source: Source) -> Instance:
    """Read the shop. Its ids are those of the same shop as job shop text."""
    data, faults = checked_form(source, "a JSPLib file", _LISTS)
    for key in data.keys() & {"jobs", "machines"}:
        faults.add(*number_faults(key, data[key], whole=True))
    faults.raise_any()
    routes: dict[int, dict[int, Option]] = defaultdict(dict)
    for number, entry in enumerate(data["data"], 1):
        job, step, machine = (int(entry[key]) for key in ("job", "operation", "machine"))
        if step in routes[job]:
            faults.add(f"data, entry {number}: operation {step} of job {job} is given twice")
        if machine >= data.get("machines", machine + 1):
            faults.add(f"data, entry {number}: unknown machine {machine}; machines count from 0")
        routes[job][step] = Option(f"M{machine + 1}", entry["duration"])
    if data.get("jobs", len(routes)) != len(routes):
        faults.add(f"jobs is {data['jobs']}, but data has {len(routes)}")
    for job, route in routes.items():
        if missing := set(range(len(route))) - route.keys():
            faults.add(f"data: job {job} lacks operation {min(missing)}")
    faults.raise_any()
    n_machines = int(data.get("machines", max((e["machine"] + 1 for e in data["data"]), default=0)))
    within(n_machines, limits.MAX_MACHINES, "machines")
    chains = (fjs.in_a_row([routes[j][step]] for step in sorted(routes[j])) for j in sorted(routes))
    jobs = [Job(f"J{k}", operations) for k, operations in enumerate(chains, 1)]
    name = data["instance"] if isinstance(data.get("instance"), str) else source.stem
    return Instance(numbered(n_machines), jobs, name=name)
