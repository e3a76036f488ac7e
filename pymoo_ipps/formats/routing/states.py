"""Whether a row is still to be planned, and how urgent its job is."""

from typing import Literal

from pymoo_ipps.formats.cells import Cell, Row
from pymoo_ipps.formats.dates import folded
from pymoo_ipps.formats.routing.grid import is_empty
from pymoo_ipps.formats.routing.table import Table

State = Literal["open", "done", "cancelled"]

_WORDS: dict[State, str] = {
    "open": "open,new,created,planned,scheduled,unscheduled,released,rel,firm,firmed,approved,"
    "confirmed,pending,waiting,queued,ready,todo,to do,not started,started,in progress,in process,"
    "in work,wip,running,active,available,idle,ok,up,operational,late,overdue,offen,geplant,"
    "freigegeben,in arbeit,aktiv,abierto,abierta,pendiente,activo,ouvert,en cours,未开始,进行中",
    "done": "done,complete,completed,finished,closed,shipped,delivered,invoiced,teco,erledigt,"
    "fertig,abgeschlossen,terminado,terminada,completado,cerrado,termine,完成,已完成",
    "cancelled": "cancelled,canceled,cancel,void,deleted,obsolete,inactive,disabled,storniert,"
    "inaktiv,cancelado,cancelada,anulado,annule,取消,已取消",
}
_STATE_OF = {word: state for state, words in _WORDS.items() for word in words.split(",")}
_FLAGS: dict[str, tuple[bool, State]] = {
    "cancelled": (True, "cancelled"),
    "active": (False, "cancelled"),
    "done": (True, "done"),
}
_LEVELS = (
    "low,no,n,false,niedrig,baja",
    "normal,medium,standard,mittel,media",
    "high,hoch,alta",
    "urgent,rush,critical,yes,y,true,x,dringend,urgente",
)
_LEVEL_OF = {word: level for level, words in enumerate(_LEVELS, 1) for word in words.split(",")}


def state_of(table: Table, row: Row) -> State:
    """What the row's status and its flags say."""
    for name, (value, state) in _FLAGS.items():
        if not is_empty(table.cell(row, name)) and table.value(row, name) == value:
            return state
    if is_empty(cell := table.cell(row, "status")):
        return "open"
    word = folded(str(cell)[:60].replace("_", " ").replace("-", " "))
    topic, column = f"status {word}", table.index["status"]
    if topic not in table.answers:
        if word in _STATE_OF:
            return _STATE_OF[word]
        if len(table.distinct(column)) > 12:
            table.ask("status", "its words are not understood", ("", "all rows are to be planned"))
            return "open"
    ignore = table.flag("", column), "all rows are"
    answer = table.choose(topic, row.number, "status", f"the status is {str(cell)[:60]!r}", ignore)
    return "open" if answer == "plan" else "cancelled"


def weight_of(priority: Cell) -> float | None:
    """1 for "low" up to 4 for "urgent"; and 1, 1/2, 1/3 for the ranks 1, 2, 3 or A, B, C."""
    word = folded(str(priority)).removesuffix(".0")
    if word in _LEVEL_OF:
        return _LEVEL_OF[word]
    if word.isdecimal() and word.isascii() and len(word) < 10:
        return round(1 / max(int(word), 0.5), 9)
    return round(1 / (ord(word) - 96), 9) if word in tuple("abcdef") else None
