"""The fields of a shop that tables hold, in the order written. A new one is a line here."""

from pymoo_ipps.formats.routing import vocabulary as words
from pymoo_ipps.formats.routing.columns import Column, Columns, Kind


def _guess(guesses: str, kind: Kind = "id") -> Column:
    """A column that people also keep for other things."""
    return Column(kind=kind, guesses=guesses, is_guess=True)


def _asked(guesses: str, kind: Kind, meaning: str) -> Column:
    """A column whose heading does not settle what it means for a plan."""
    return Column(kind=kind, guesses=guesses, is_guess=True, on_request=meaning)


_ORDER, _PART = "work order,production order", "product,item,workpiece"
_OPERATION = "op,oper,step,task,activity"
_MACHINE = "mach,mc,resource,work center,work centre,workstation,station,equipment"
_WORKER = "operator,employee"
_POWER = Column("processing power,working power", "amount", words.POWER)
_TIME = (
    "duration,processing time,process time,proc time,run time,machining time,operation time,"
    "op time,cycle time,minutes,hours"
)

OPTION_FIELDS = {
    "machine": Column(_MACHINE, guesses=words.MACHINE),
    "tool": Column("cutter,cutting tool", guesses=words.TOOL),
    "tad": Column("tool approach direction,approach direction,direction"),
    "worker": Column(_WORKER, guesses=words.WORKER, has_plural=False),
    "setup": Column("setup time,setup duration", "time", words.SETUP),
    "time": Column(_TIME, "time", words.TIME),
    "cost": Column("processing cost,operation cost", "amount", words.COST),
    "power": _POWER,
}
OPERATION_FIELDS = {
    "family": Column("setup family,setup group,changeover family", guesses=words.FAMILY)
}
JOB_FIELDS = {
    "release": Column(
        "release date,release time,ready,ready time,arrival,arrival time,earliest start",
        "begin",
        words.RELEASE,
    ),
    "due": Column("due date,due time,deadline,delivery date", "end", words.DUE),
    "weight": Column("job weight,tardiness weight", "factor", words.WEIGHT),
    "hard deadline": Column("deadline hard,hard due date,due date hard,due hard", "end"),
}
_AVAILABLE = {
    "available": Column("available from,available at,availability", "begin", "availability start")
}
WORKER_FIELDS = _AVAILABLE | {"calendar": Column("shift calendar")}
MACHINE_FIELDS = {
    **_AVAILABLE,
    "magazine": Column("magazine size,magazine slots,magazine capacity,slots", "count"),
    "calendar": Column("shift calendar", guesses=words.CALENDAR),
    "unlimited": Column("unlimited capacity,infinite capacity", "flag"),
    "power": _POWER,
    "idle_power": Column("power idle,standby power", "amount"),
}
CALENDAR_FIELDS = {"period": Column("cycle,repeats every", "time")}
CLOCK_FIELDS = {
    "start": Column("start date,plan start", guesses=words.START),
    "unit": Column("time unit,unit of time", guesses=words.UNIT),
}
TOOL_FIELDS = {
    "copies": Column("quantity,count,stock", "count"),
    "slots": Column("slot,size", "count"),
}
SHOP_FIELDS = {
    "name": Column(),
    "source": Column(),
    "tool_change": Column("tool change time", "time"),
    "setup_change": Column("setup change time,setup,setup time", "time"),
    "transport": Column("transport time,transportation", "time"),
    "job_change": Column("job change time", "time"),
}
# The shop's fields that may have a from-to sheet instead, and what they go between.
FROM_TO = {"transport": "machine", "job_change": "job"}
# The columns that are not named as their field is. In a table, "deadline" means the due date.
FIELD_OF = {"hard deadline": "deadline"}

_PARTS = "predecessor job,job after,after order,assembled from,waits for job"
# Whichever of these a table has name a job together.
NAMING = {
    "job": Column("lot", guesses=words.JOB),
    "order": Column(_ORDER, guesses=words.ORDER),
    "part": Column(_PART, guesses=words.PART),
}
_STEP = {
    "job": NAMING["job"],
    "plan": Column("process plan,route,routing,alternative plan", guesses=words.PLAN),
    "operation": Column(_OPERATION, guesses=words.OPERATION),
    "after": Column(
        "after operation,after op,predecessor,pred,precedence,preceded by,depends on,follows",
        guesses=words.AFTER,
    ),
}
# Whether a row counts.
STATES = {
    "status": _guess(words.STATUS),
    "done": _guess(words.DONE, "flag"),
    "active": _guess(words.ACTIVE, "flag"),
    "cancelled": _guess("canceled,is cancelled,deleted,inactive,storniert", "flag"),
}
_QUANTITY = {
    "quantity": _guess(words.QUANTITY, "amount"),
    "done quantity": _guess(words.DONE_QUANTITY, "amount"),
    "open quantity": _guess(words.OPEN_QUANTITY, "amount"),
    "priority": _asked(words.PRIORITY, "id", "1, A or 'urgent' counts most"),
    **STATES,
}
_EFFICIENCY = {"efficiency": _asked(words.EFFICIENCY, "factor", "times are to be divided by it")}
_UNTIL = {"available until": _guess("availability end,available to,available end", "end")} | STATES
# These say how to read the others, and are never written.
_READING_AIDS = {
    "sequence": _guess(words.SEQUENCE),
    **_QUANTITY,
    "base quantity": _guess(words.BASE_QUANTITY, "amount"),
    "load": _guess(words.LOAD, "amount"),
    "progress": _guess(words.PROGRESS, "factor"),
    **_EFFICIENCY,
    "job step": _guess(""),
    "resource kind": _asked("", "id", "rows of labour name the step's worker"),
    "fixed time": _guess(words.FIXED_TIME, "time"),
    "wait": _guess(words.WAIT, "time"),
    "move": _guess(words.MOVE, "time"),
    "queue": _asked(words.QUEUE, "time", "a lot must wait so long before each step"),
    "scrap": _asked(words.SCRAP, "factor", "each step is to begin with so many more pieces"),
    "description": _guess(words.DESCRIPTION),
    "unit": _guess(words.UNIT),
    "setup unit": _guess(words.SETUP_UNIT),
    "machine choice": _guess(words.ALTERNATIVES),
    "one machine": Column(),
    "count": _guess(words.MACHINE_COUNT, "count"),
}
_DOWNTIME = {
    "downtime": Column("down,maintenance", "intervals"),
    "down from": Column(
        "downtime from,downtime start,downtime begin,down start",
        "begin",
        "maintenance from,maintenance start,unavailable from,absent from",
    ),
    "down to": Column(
        "downtime to,downtime end,down until,down end",
        "end",
        "maintenance to,maintenance end,maintenance until,unavailable until,absent until",
    ),
}
_SHIFTS = {
    "open": Column("shift,open hours", "intervals"),
    "open from": Column("shift from,shift start,shift begin,opens", "time"),
    "open to": Column("shift to,shift end,open until,closes", "time"),
    "closed": Column("holiday", "intervals"),
    "closed from": Column("holiday from,holiday start", "begin"),
    "closed to": Column("holiday to,holiday end,closed until", "end"),
    "extra": Column("overtime", "intervals"),
    "extra from": Column("overtime from,overtime start", "begin"),
    "extra to": Column("overtime to,overtime end", "end"),
}
_CHOICE = {
    "job": Column(f"lot,order,{_ORDER},part,{_PART}"),
    "choice": Column(),
    "branch": Column(),
    "operation": _STEP["operation"],
}
_PAIR = {
    "from": Column("from machine,from job,origin,source"),
    "to": Column("to machine,to job,target,destination"),
    "time": Column("duration,transport,transport time,change time,value", "time"),
}
_CHANGEOVER = {
    "machine": OPTION_FIELDS["machine"],
    "from": Column("from family,previous family"),
    "to": Column("to family,next family"),
    "time": Column("duration,changeover,changeover time,setup,setup time,minutes,hours", "time"),
}
_WRITTEN = _STEP | OPERATION_FIELDS | OPTION_FIELDS | JOB_FIELDS | {"after job": Column(_PARTS)}
WRITTEN = tuple(_WRITTEN)
ROUTING = Columns(
    _WRITTEN | NAMING | _READING_AIDS,
    *("job|order|part|plan|job step", "machine|machine choice|one machine", "time"),
)
MACHINES = Columns(
    {"machine": Column(f"id,name,{_MACHINE}", guesses=words.MACHINE)}
    | MACHINE_FIELDS
    | _DOWNTIME
    | _UNTIL
    | _EFFICIENCY
    | {"count": _guess(words.COUNT, "count"), "capacity": _guess(words.CAPACITY)},
    "machine",
)
TOOLS = Columns({"tool": Column("id,name")} | TOOL_FIELDS, "tool")
WORKERS = Columns(
    {"worker": Column(f"id,name,{_WORKER}", guesses=words.WORKER)}
    | WORKER_FIELDS
    | _DOWNTIME
    | _UNTIL,
    "worker",
)
CALENDARS = Columns(
    {"calendar": Column("id,name")} | CALENDAR_FIELDS | _SHIFTS, "calendar", "period"
)
_RESOURCE = {name: OPTION_FIELDS[name] for name in ("machine", "worker")} | STATES
_WHOSE = {"calendar": MACHINE_FIELDS["calendar"]} | _RESOURCE
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEK = Columns(
    _WHOSE
    | {
        "day": Column(guesses=words.DAY),
        "from": Column(f"open from,{_SHIFTS['open from'].synonyms}", guesses=words.FROM),
        "to": Column(f"open to,{_SHIFTS['open to'].synonyms}", guesses=f"available,{words.TO}"),
        "open": Column("open hours,working hours", guesses="hours,time,times|shift"),
        "break": Column(guesses=words.BREAK),
        "break from": Column("break start,pause from,lunch start"),
        "break to": Column("break end,pause to,lunch end"),
    }
    | {name: column for name, column in _SHIFTS.items() if name.startswith("closed")}
    | {day: Column(day[:3]) for day in WEEKDAYS},
    "from|open|monday",
)
HOLIDAYS = Columns(
    _WHOSE
    | {
        "closed": Column("date", "intervals", words.DATE),
        "closed from": Column("from", "begin", words.FROM),
        "closed to": Column("to", "end", words.TO),
    },
    "closed|closed from",
)
DOWNTIMES = Columns(
    {
        **_RESOURCE,
        "downtime": Column("date", "intervals", words.DATE),
        "down from": Column(f"from,{_DOWNTIME['down from'].synonyms}", "begin", words.FROM),
        "down to": Column(f"to,{_DOWNTIME['down to'].synonyms}", "end", words.TO),
    },
    *("machine|worker", "downtime|down from"),
)
JOBS = Columns(
    NAMING
    | {"job": Column("id,name,lot", guesses=words.JOB)}
    | JOB_FIELDS
    | _QUANTITY
    | {"after job": Column(f"after,{_PARTS}", guesses=words.AFTER)},
    "job|order|part",
)
CHOICES, PAIRS = Columns(_CHOICE, *_CHOICE), Columns(_PAIR, *_PAIR)
CHANGEOVERS, SETTINGS = Columns(_CHANGEOVER, *_PAIR), Columns(SHOP_FIELDS | CLOCK_FIELDS)
_SHEETS = {
    "machines": Column("machine,resource,work center,work centre"),
    "tools": Column("tool"),
    "workers": Column(f"worker,{_WORKER}"),
    "calendars": Column("calendar"),
    "holidays": _guess(""),
    "downtime": _guess(""),
    "changeovers": Column("changeover,changeover time,changeover matrix,setup matrix"),
    "settings": Column("setting,parameter"),
    "orders": Column("job,order,part,due date"),
    "choices": Column("choice"),
    **{name: SHOP_FIELDS[name] for name in FROM_TO},
}
SHEETS = Columns({n: one._replace(guesses=words.SHEETS.get(n, "")) for n, one in _SHEETS.items()})
# A further sheet of the routing has the role of the field that it adds.
JOINED = ("time", "setup", "cost", "power")
# By a sheet's role, the columns that it may have.
TABLES = {
    **dict.fromkeys(("routing", *JOINED), ROUTING),
    **{"orders": JOBS, "machines": MACHINES, "workers": WORKERS, "tools": TOOLS},
    **{"shifts": WEEK, "calendars": CALENDARS, "holidays": HOLIDAYS, "downtime": DOWNTIMES},
    **{"changeovers": CHANGEOVERS, "choices": CHOICES, **dict.fromkeys(FROM_TO, PAIRS)},
}
ROLES = (*TABLES, "settings", "none")
LENGTHS = ("time", "setup", "fixed time", "queue", "wait", "move")
# Fields that no heading names. The cells show them, and a mapping may hold them.
_FOUND = ("link", "spare time", "operation number", *(f"{name} unit" for name in LENGTHS))


def kinds_of(role: str) -> dict[str, Kind]:
    """What the cells of each field hold. Machines and workers may have their hours beside them."""
    hours = WEEK.kinds if role in ("machines", "workers") else {}
    return {**dict.fromkeys(_FOUND, "id"), **hours, **TABLES[role].kinds, "spare time": "time"}
