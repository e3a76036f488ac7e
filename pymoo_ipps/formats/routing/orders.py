"""The sheet of orders. It adds to the routing's jobs, or makes a job of an item for each order."""

from collections import Counter
from collections.abc import Sequence
from reprlib import repr as brief

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.routing.job_names import JobFinder, Key, names_of, naming_fields
from pymoo_ipps.formats.routing.job_rows import JobRows
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.states import state_of
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.shop import limits
from pymoo_ipps.shop.errors import suggestion

_Line = tuple[Table, Row]
_PROGRESS = "open quantity", "done quantity"


def take_orders(tables: Sequence[Table], routing: Routing) -> None:
    """Give the routing the jobs that the tables ask for."""
    lines = [(t, row) for t in tables for row in t.rows if row.cells.keys() & t.index.values()]
    for table in tables:
        main = "part" if "part" in table.index else naming_fields(table)[0]
        table.index.setdefault("link", table.index[main])
    items = Counter(table.value(row, "link") for table, row in lines)
    is_by_item, first = routing.table.is_by_item, tables[0]
    makes_jobs = any(map(_order_column, tables)) or (is_by_item and items.total() > len(items))
    idle = [name for name in routing.jobs if name not in items]
    if is_by_item and idle and not makes_jobs:
        doubt = f"it does not list {brief(idle)[1:-1]}, which the routing has"
        makes_jobs = first.choose("unlisted", None, "link", doubt) == "skip"
    if makes_jobs:
        _order_items(lines, routing)
        if not lines:
            first.reading.faults.add(f"{first.prefix}there are no orders below the header")
        return
    finder = JobFinder({name: job.key for name, job in routing.jobs.items()})
    for table, row in lines:
        if (name := _known_name(table, row, table.index["link"], finder.known, "job")) is not None:
            others = (table.value(row, field) for field in naming_fields(table))
            for job in finder.named([name, *(one for one in others if one not in (None, name))]):
                _take(routing.jobs[job], table, row, routing)


def _order_column(table: Table) -> str | None:
    """The field that names the orders, where another names their items."""
    names = [name for name in naming_fields(table) if name != "part"]
    return None if table.index["link"] in map(table.index.get, names) else next(iter(names), None)


def _known_name(
    table: Table, row: Row, column: int, known: dict[str, None], noun: str
) -> str | None:
    if (name := table.value_at(row, column)) is None and column not in row.cells:
        table.fault_at(row.number, column, "the cell is empty")
    elif name is not None and name not in known:
        hint = suggestion(name, known) or "; the routing table has no row for it"
        table.fault_at(row.number, column, f"unknown {noun} {name!r}{hint}")
    return name if name in known else None


def _take(job: JobRows, table: Table, row: Row, routing: Routing) -> None:
    job.take_facts(table, row)
    job.take_labels(table, row)
    job.is_wanted &= state_of(table, row) == "open"
    is_counted = routing.table.is_per_piece or table.has(*_PROGRESS)
    quantity = table.value(row, "quantity") if is_counted else None
    left, made = (table.value(row, name) for name in _PROGRESS)
    if left is None and made and quantity is not None:
        left = max(0, quantity - made)
    if left and left != quantity and not routing.table.is_per_piece:
        table.fault(row.number, "quantity", "a part of it is made, which needs times per piece")
    if (quantity := quantity if left is None else left) is not None:
        if job.quantity not in (None, quantity):
            cause = f"job {job.name!r} has two different quantities: {quantity} here"
            table.fault(row.number, "quantity", f"{cause}, {job.quantity} before")
        job.quantity = quantity


def _order_items(rows: Sequence[_Line], routing: Routing) -> None:
    """A job for each row. An order's empty cell means the order above."""
    items, known = routing.jobs, dict.fromkeys(routing.jobs)
    lines: dict[Key, _Line] = {}
    seen, order, n_operations, n_options = Counter[Key](), None, 0, 0
    for table, row in rows:
        order = (table.value(row, field) or order) if (field := _order_column(table)) else None
        if state_of(table, row) != "open" and table.value(row, "link") not in known:
            continue
        if (item := _known_name(table, row, table.index["link"], known, "part")) is None:
            continue
        seen[line := (order or item, item)] += 1
        lines[*line, str(seen[line])] = table, row
        n_operations += len(items[item].steps)
        n_options += sum(len(step.ways) for step in items[item].steps.values())
        within(n_operations, limits.MAX_OPERATIONS, "operations")
        within(n_options, limits.MAX_OPTIONS, "options")
        table.remark("link", "each row is a job with this one's routing")
        if "quantity" in table.index and "quantity" in routing.table.index:
            base = "base quantity", "the times are for so many"
            unread = "", "the orders' quantities count"
            routing.table.ask("quantity", "the orders have quantities too", base, unread)
    routing.jobs = {}
    for key, name in names_of(lines, ["order", "part", "line"]).items():
        job = routing.jobs[name] = items[str(key[1])].ordered(name, key[:2])
        _take(job, *lines[key], routing)
