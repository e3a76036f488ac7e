"""Job shop text, as in the OR-Library: for each job, pairs of machine and time."""

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import Step, Words, from_header
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance


def recognises(source: Source) -> bool:
    """Whether the lines are pairs of machine and time, and not those of a flexible job shop."""
    lines = [line for _, line in from_header(source)[:50] if len(line) < 100_000]
    if len(lines) < 2 or len(header := lines[0].split()) != 2 or len(header[1]) > 9:
        return False
    rows, machines = [line.split() for line in lines[1:]], int(header[1])

    def is_pairs(row: list[str]) -> bool:
        named = all(len(w) < 9 and w.isdecimal() and int(w) <= machines for w in row[::2])
        return named and len(row) % 2 == 0

    # Most lines decide, so that a faulty one is reported in the terms of the right format.
    pairs, flexible = sum(map(is_pairs, rows)), sum(map(fjs.is_job, rows))
    if pairs == flexible == len(rows) and not source.name.lower().endswith(".fjs"):
        if fjs.attempt(fjs.read, source) is None:
            return True
        if all(len(set(row[::2])) == len(row) // 2 == machines for row in rows):
            raise InputError("the file is ambiguous: give --format fjs or --format jobshop")
    return pairs > flexible and 2 * pairs >= len(rows)


def read(source: Source) -> Instance:
    """Read the shop. A job takes one line."""
    lengths: list[tuple[int, int]] = []

    def steps(words: Words) -> list[Step]:
        found = []
        for word in words.rest:
            found.append([(words.line, words.as_count(word, "a machine"), words.time())])
            words.tally("operations", 1)
        lengths.append((words.line, len(found)))
        return found

    shop = fjs.read_chains(source, from_header(source), steps, first_machine=0, may_wrap=False)
    *others, (line, last) = lengths
    if {length for _, length in others} == {len(shop.machines)} and last < len(shop.machines):
        cause = f"has {last} operations, and every other job {len(shop.machines)} (truncated?)"
        if not source.text.endswith("\n"):
            raise InputError(f"line {line} {cause}")
        source.notes.append(f"line {line} {cause}")
    return shop
