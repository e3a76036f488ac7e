"""Rule 8: the copies of tools, and the slots of magazines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pymoo_ipps.exact.backends.interface import Term
from pymoo_ipps.exact.models.plan_model import PlanModel
from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.shop import ScheduledOperation
from pymoo_ipps.shop.rules.tools import tool_use


class ToolLimits(Rule):
    """They depend on the plan alone."""

    def add_to(self, routes: RouteModel) -> None:
        for excess, _ in tool_excesses(routes.plan):
            routes.model.require(excess <= 0)


def tool_excesses(plan: PlanModel) -> Iterator[tuple[Term, int]]:
    """For each tool limit that can be broken, the use minus the limit, and its most."""
    shop, past, model = plan.scaled.shop, plan.scaled.past, plan.model
    if not shop.has_tool_limits:
        return
    slots = {tool.id: int(tool.slots) for tool in shop.tools}
    rows = (*past.fixed, *past.interrupted)
    mounted = {(row.machine, row.tool): plan.always for row in rows if row.tool in slots}
    for op in plan.scaled.operations:
        for option, pick in zip(op.operation.options, plan.picks[op], strict=True):
            if option.tool in slots:
                if (mount := (option.machine, option.tool)) not in mounted:
                    mounted[mount] = model.flag("mounted")
                model.require_any(~pick, mounted[mount])
    copies, filled = defaultdict(list), defaultdict(list)
    for (machine, tool), flag in mounted.items():
        copies[tool].append((1, flag))
        filled[machine].append((slots[tool or ""], flag))
    limits = [(copies[tool.id], tool.copies) for tool in shop.tools]
    limits += [(filled[machine.id], machine.magazine) for machine in shop.machines]
    for users, limit in limits:
        if limit is not None and (most := sum(size for size, _ in users) - int(limit)) > 0:
            yield model.sum(size * flag for size, flag in users) - int(limit), most


def why_hopeless(scaled: ScaledShop, closest: Sequence[ScheduledOperation]) -> str:
    """Name the limit that the closest schedule exceeds most."""
    uses = tool_use(scaled.shop, [*closest, *scaled.past.interrupted])
    tightest = max(uses, key=lambda use: use.needed - use.limit)
    return (
        "It is proven that no schedule meets the tool limits. "
        f"The tightest limit, in the closest schedule: {tightest}."
    )
