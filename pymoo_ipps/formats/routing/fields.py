"""The fields of a shop that tables hold, in the order written. A new one is a line here."""

from pymoo_ipps.formats.routing.columns import Column, Columns

_JOB = "part,order,work order,production order,product,item,workpiece,lot"
_OPERATION = "op,oper,step,task,activity"
_MACHINE = "mach,mc,resource,work center,work centre,workstation,station,equipment"
_TIME = (
    "duration,processing time,process time,proc time,run time,machining time,operation time,"
    "op time,cycle time,minutes,hours"
)

OPTION_FIELDS = {
    "machine": Column(_MACHINE),
    "tool": Column("cutter,cutting tool"),
    "tad": Column("tool approach direction,approach direction,direction"),
    "time": Column(_TIME, "time"),
    "cost": Column("processing cost,operation cost", "amount"),
}
JOB_FIELDS = {
    "release": Column(
        "release date,release time,ready,ready time,arrival,arrival time,earliest start", "time"
    ),
    "due": Column("due date,due time,deadline,delivery date", "time"),
    "weight": Column("job weight,tardiness weight", "factor"),
}
MACHINE_FIELDS = {
    "available": Column("available from,available at,availability", "time"),
    "magazine": Column("magazine size,magazine slots,magazine capacity,slots", "count"),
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

_STEP = {
    "job": Column(_JOB),
    "plan": Column("process plan,route,routing,alternative plan"),
    "operation": Column(_OPERATION),
    "after": Column(
        "after operation,after op,predecessor,pred,precedence,preceded by,depends on,follows"
    ),
}
_DOWNTIME = {
    "downtime": Column("down,maintenance", "intervals"),
    "down from": Column("downtime from,downtime start,downtime begin,down start", "time"),
    "down to": Column("downtime to,downtime end,down until,down end", "time"),
}
_CHOICE = {
    "job": Column(_JOB),
    "choice": Column(),
    "branch": Column(),
    "operation": _STEP["operation"],
}
_PAIR = {
    "from": Column("from machine,from job,origin,source"),
    "to": Column("to machine,to job,target,destination"),
    "time": Column("duration,transport,transport time,change time,value", "time"),
}
ROUTING = Columns(_STEP | OPTION_FIELDS | JOB_FIELDS, "job", "operation", "machine", "time")
MACHINES = Columns(
    {"machine": Column(f"id,name,{_MACHINE}")} | MACHINE_FIELDS | _DOWNTIME, "machine"
)
TOOLS = Columns({"tool": Column("id,name")} | TOOL_FIELDS, "tool")
JOBS = Columns({"job": Column(f"id,name,{_JOB}")} | JOB_FIELDS, "job")
CHOICES, PAIRS, SETTINGS = Columns(_CHOICE, *_CHOICE), Columns(_PAIR, *_PAIR), Columns(SHOP_FIELDS)
SHEETS = Columns(
    {
        "machines": Column("machine,resource,work center,work centre"),
        "tools": Column("tool"),
        "settings": Column("setting,parameter"),
        "jobs": Column("job,order,part,due date"),
        "choices": Column("choice"),
        **{name: SHOP_FIELDS[name] for name in FROM_TO},
    }
)
