"""The .ipps text of Li et al. (arXiv 2409.00968): an AND/OR network for each job."""

import re
from collections import defaultdict
from reprlib import repr as brief

from pymoo_ipps.formats.benchmarks.ipps_network import Network
from pymoo_ipps.formats.benchmarks.words import Words, from_header, miscounted, read_header
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_ARCS, MAX_BRANCHES, MAX_NODES
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Job, Machine, Operation, Option, limits

_SECTIONS = ("out", "in", "info")
_LINK = re.compile(r"\(([^()]*)\)|[^\s()]+|[()]")


def recognises(source: Source) -> bool:
    """Whether a section's name follows the header."""
    return any(line.lower() in _SECTIONS for _, line in from_header(source)[1:2])


def read(source: Source) -> Instance:
    """Read the shop. Each OR connector becomes a choice."""
    jobs, machines = read_header(lines := from_header(source))
    header = Words(lines[:1])
    nodes = [header.size("nodes", MAX_NODES) for _ in range(3)][-1]
    file = _File(machines)
    file.read(lines[1:])
    for noun, told, found in (("nodes", nodes, len(file.lines)), ("jobs", jobs, len(file.starts))):
        if told != found:
            cause = f"line {header.line} announces {told} {noun}, but info has {found}"
            file.faults.add(*miscounted(cause, found, told).faults)
            file.faults.raise_any()
    return Instance(machines, file.jobs(), name=source.stem)


class _File:
    """What the three sections say."""

    def __init__(self, machines: list[Machine]) -> None:
        self._words = Words()
        self.faults = self._words.faults
        self.lines: dict[int, int] = {}  # node -> its line in info
        self.starts: list[int] = []
        self._machines = machines
        self._mentions: dict[int, int] = {}  # node -> its first line in out or in
        self._successors: dict[int, dict[int, None]] = defaultdict(dict)
        self._connectors: list[tuple[int, int, list[int]]] = []  # line, node, heads
        self._options: dict[int, list[Option]] = {}
        self._n_arcs = 0

    def read(self, lines: list[tuple[int, str]]) -> None:
        section, words = None, self._words
        for number, line in lines:
            if line.lower() in _SECTIONS:
                section = line.lower()
                continue
            with self.faults.collecting():
                if section is None:
                    raise InputError(f"line {number}: 'out' is due, not {brief(line)}")
                words.turn_to([(number, line)])
                if section == "info":
                    self._describe(words)
                else:
                    self._link(words, line, is_out=section == "out")
            within(max(len(self.lines), len(self._mentions)), MAX_NODES, "nodes")
            within(len(self._options), limits.MAX_OPERATIONS, "operations")

    def _link(self, words: Words, line: str, is_out: bool) -> None:
        words.take("a node")
        node = None
        for found in _LINK.finditer(line):
            names = (found[1] or found[0]).split(",", MAX_BRANCHES)
            within(len(names), MAX_BRANCHES, f"branches of an OR connector (line {words.line})")
            if found[1] is None and (len(names) > 1 or found[0] in "()"):
                raise InputError(f"line {words.line}: an OR connector is written (a,b)")
            group = [words.as_count(name.strip(), "a node") for name in names]
            self._n_arcs += len(group)
            within(self._n_arcs, MAX_ARCS, "arcs")
            for member in group:
                self._mentions.setdefault(member, words.line)
            if node is None and found[1] is None:
                node = group[0]
            elif node is None:
                raise InputError(f"line {words.line} must begin with a node")
            elif is_out:
                self._successors[node].update(dict.fromkeys(group))
                if found[1] is not None:
                    self._connectors.append((words.line, node, group))

    def _describe(self, words: Words) -> None:
        node = words.count("a node")
        if node in self.lines:
            raise InputError(f"line {words.line}: node {node} is in line {self.lines[node]} too")
        self.lines[node] = words.line
        kind = words.take("start, end, supernode or a number of options").lower()
        if kind == "start":
            self.starts.append(node)
        elif kind not in ("end", "supernode"):
            count = words.as_count(kind, "what is not start, end or supernode")
            if not words.tally("options", count):
                raise InputError(f"line {words.line}: node {node} has 0 options")
            self._options[node] = [self._option(words) for _ in range(count)]
        words.finish(f"node {node}")

    def _option(self, words: Words) -> Option:
        machine, last = words.count("a machine"), len(self._machines)
        if not 1 <= machine <= last:
            raise InputError(f"line {words.line}: unknown machine {machine}; they are 1 to {last}")
        return Option(self._machines[machine - 1].id, words.time())

    def jobs(self) -> list[Job]:
        for node, line in self._mentions.items():
            if node not in self.lines:
                self.faults.add(f"line {line}: unknown node {node}; info does not have it")
        self.faults.raise_any()
        network = Network({node: self._successors[node] for node in self.lines}, self._options)
        owner = self._owners(network)
        before = network.real_predecessors()
        operations: list[list[Operation]] = [[] for _ in self.starts]
        for node, options in sorted(self._options.items()):
            after = [str(other) for other in sorted(before[node])]
            operations[owner[node]].append(Operation(str(node), options, after))
        names = {node: str(node) for node in self._options}
        choices: list[list[list[list[str]]]] = [[] for _ in self.starts]
        for line, node, heads in self._connectors:
            try:
                branches = network.branches(heads)
            except InputError as error:
                raise InputError(f"line {line}, OR connector of node {node}: {error}") from None
            if node in owner:
                choices[owner[node]].append([[names[n] for n in branch] for branch in branches])
        return [Job(f"J{j + 1}", operations[j], choices[j]) for j in range(len(self.starts))]

    def _owners(self, network: Network) -> dict[int, int]:
        """The index of the job that each node belongs to."""
        owner = {node: index for index, node in enumerate(self.starts)}
        for node in network.order:
            jobs = {owner[n] for n in (node, *network.predecessors[node]) if n in owner}
            place = f"line {self.lines[node]}: node {node}"
            if len(jobs) > 1 and (node in self._options or self._successors[node]):
                self.faults.add(f"{place} belongs to jobs J{min(jobs) + 1} and J{max(jobs) + 1}")
            elif not jobs and node in self._options:
                self.faults.add(f"{place} belongs to no job: no start node leads to it")
            if jobs:
                owner[node] = min(jobs)
        self.faults.raise_any()
        return owner
