"""Unequal factories: for each factory and job a heading, and then a line for each operation."""

from collections.abc import Iterator

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import (
    Step,
    Words,
    announced,
    from_header,
    numbered,
    sample,
)
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, in_factories, limits


def recognises(source: Source) -> bool:
    """Whether the first job of the first factory is announced, and its first operation follows."""
    if not announced(lines := from_header(source))[2] or len(rows := sample(lines[1:3])) < 2:
        return False
    fits = len(rows[0]) == 3 and rows[0][:2] == ["1", "1"] and rows[1][0] == "1"
    return fits and fjs.is_job(rows[1]) and fjs.is_rather(source, "factories", read)


def read(source: Source) -> Instance:
    """Read the shop, in which each job has a choice of factories."""
    if not announced(lines := from_header(source))[2]:
        raise InputError("the first line must give the numbers of jobs, factories and machines")
    words = Words(lines)
    jobs, factories, size = (words.count("a number of the header") for _ in range(3))
    within(jobs * factories, limits.MAX_OPERATIONS, f"jobs in all factories (line {words.line})")
    within(factories * size, limits.MAX_MACHINES, f"machines in all factories (line {words.line})")
    if not jobs * factories:
        raise InputError(f"line {words.line} announces no job or no factory")

    def expect(noun: str, number: int) -> None:
        if (found := words.count(f"the number of the {noun}")) != number + 1:
            raise InputError(f"line {words.line}: {noun} {number + 1} is due, not {found}")

    def steps(factory: int, job: int) -> Iterator[Step]:
        expect("factory", factory)
        expect("job", job)
        for operation in range(words.count("the number of operations")):
            expect("operation", operation)
            yield words.step()

    made = [[[*steps(factory, job)] for job in range(jobs)] for factory in range(factories)]
    words.finish("the last factory")
    shops = [fjs.shop_of_chains(source, numbered(size), own, words.faults, 1) for own in made]
    return in_factories(shops)
