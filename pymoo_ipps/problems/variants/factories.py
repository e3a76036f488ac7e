"""Each job is made in one of several factories."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from pymoo_ipps import InputError, Instance
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import in_factories


class FactoryProblem(IPPSProblem):
    """A job is made wholly in one factory: a choice in the shop that `in_factories` makes.

    Schedules have each job's factory in the detail ``factories``.

    Parameters
    ----------
    instance
        One shop, of which each factory is a copy; a list with a shop for each factory; or a shop
        that `in_factories` has made, as `read` returns for a file of factories.
    objectives
        As for `IPPSProblem`.
    factories
        The number of copies, if they are copies.
    **options
        The other keywords of `IPPSProblem`.

    Raises
    ------
    InputError
        If the factories do not fit together, or for another bad argument.
    """

    def __init__(
        self,
        instance: Instance | Sequence[Instance],
        objectives: Sequence[Any] = ("makespan",),
        factories: int | None = None,
        **options: Any,
    ) -> None:
        if factories is not None and not (isinstance(factories, Integral) and 0 < factories < 1000):
            raise InputError(f"factories must be a whole number from 1 to 999, not {factories!r}")
        if not isinstance(instance, Instance):
            if factories not in (None, len(instance)):
                raise InputError(f"factories is {factories}, but {len(instance)} shops are given")
            instance = in_factories(instance)
        elif factories:
            instance = in_factories([instance] * factories)
        elif not instance.machines[0].id.startswith("F1 "):
            raise InputError("say how many factories there are, or give a shop for each")
        super().__init__(instance, objectives, **options)

    def details(self, s: Any) -> dict[str, Any]:
        shop = self.instance
        machines = dict(zip(s.job[s.performed], s.machine[s.performed], strict=True))
        made = ((shop.jobs[j].id, shop.machines[m].id.split()[0]) for j, m in machines.items())
        return {"factories": [{"job": job, "factory": factory} for job, factory in made]}
