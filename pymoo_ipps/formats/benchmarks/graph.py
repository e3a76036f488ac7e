"""Precedence graphs: the text of Birgin et al., and how any such graph becomes jobs."""

from collections.abc import Iterable, Mapping

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import (
    Words,
    announced,
    from_header,
    miscounted,
    mostly,
    numbered,
    sample,
)
from pymoo_ipps.formats.file_limits import MAX_ARCS
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Job, Operation, Option, limits
from pymoo_ipps.shop.network import predecessors_first


def recognises(source: Source) -> bool:
    """Whether the header's second number counts arcs, which are lines of two numbers."""
    _, arcs, machines = announced(lines := from_header(source))
    if arcs:
        fits = mostly(len(row) == 2 for row in sample(lines[1 : 1 + arcs]))
    else:
        fits = mostly(fjs.is_job(["1", *row]) for row in sample(lines[1:]))
    return machines > 0 and fits and fjs.is_rather(source, "graph", read)


def read(source: Source) -> Instance:
    """Read the numbers of operations, arcs and machines, the arcs, and each operation's options."""
    if not announced(lines := from_header(source))[2]:
        raise InputError("the first line must give the numbers of operations, arcs and machines")
    words = Words(lines[:1])
    count, n_arcs = words.size("operations", limits.MAX_OPERATIONS), words.size("arcs", MAX_ARCS)
    machines = numbered(words.size("machines", limits.MAX_MACHINES))
    if (found := len(lines) - 1) != n_arcs + count:
        cause = f"announces {n_arcs} arcs and {count} operations, but {found} lines follow"
        raise miscounted(f"line {words.line} {cause}", found, n_arcs + count)

    def operation() -> int:
        if (number := words.count("an operation")) >= count:
            known = f"the {count} operations count from 0"
            words.faults.add(f"line {words.line}: unknown operation {number}; {known}")
        return number

    arcs = words.by_line(lines[1 : 1 + n_arcs], lambda: (operation(), operation()), "the arc")
    steps = words.by_line(lines[1 + n_arcs :], words.step, "the operation")
    options = fjs.as_options(steps, machines, words.faults, 0)
    return Instance(machines, chains(source, dict(enumerate(options)), arcs), name=source.stem)


def chains(
    source: Source, options: Mapping[int, list[Option]], arcs: Iterable[tuple[int, int]]
) -> list[Job]:
    """Cut a graph of numbered operations at its forks and joins, so that branches run at once."""
    before: dict[int, list[int]] = {number: [] for number in sorted(options)}
    behind: dict[int, list[int]] = {number: [] for number in options}
    for earlier, later in sorted(set(arcs)):
        before[later].append(earlier)
        behind[earlier].append(later)
    try:
        predecessors_first([Operation(str(n), (), [*map(str, before[n])]) for n in before])
    except InputError as error:
        raise InputError(f"among the operations, {error}") from None
    follower = {a: b[0] for a, b in behind.items() if len(b) == 1 and len(before[b[0]]) == 1}
    runs = [[number] for number in sorted(before.keys() - follower.values())]
    for run in runs:
        while run[-1] in follower:
            run.append(follower[run[-1]])
    job_of = {run[-1]: f"J{number}" for number, run in enumerate(runs, 1)}
    jobs = []
    for run in runs:
        steps = fjs.in_a_row(options[number] for number in run)
        jobs.append(Job(job_of[run[-1]], steps, after=[job_of[n] for n in before[run[0]]]))
    if any(job.after for job in jobs):
        source.notes.append(
            f"the graph is cut at its forks and joins into {len(jobs)} jobs, "
            "so that parallel branches may run at the same time"
        )
    return jobs
