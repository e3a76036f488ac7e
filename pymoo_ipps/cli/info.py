"""pymoo-ipps info"""

import math

from pymoo_ipps.cli import options
from pymoo_ipps.cli.terminal import say, show_table
from pymoo_ipps.objectives.registry import default_objectives
from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.network import cheapest_routes, count_routes
from pymoo_ipps.shop.rules import RULES
from pymoo_ipps.shop.steps import tidy

_MOST_JOBS_SHOWN = 30


def info(instance: options.InstanceArgument, format: options.Format = None) -> None:
    """Describe a shop: its size, its flexibility and the rules that it uses."""
    from pymoo_ipps.datasets import read

    shop = read(instance, format)
    n_options = sum(len(op.options) for job in shop.jobs for op in job.operations)
    say(shop.name or instance)
    if shop.source:
        say(shop.source)
    say(
        f"{len(shop.jobs)} jobs, {len(shop.machines)} machines, {shop.n_operations} operations, "
        f"{n_options} options, {sum(len(job.choices) for job in shop.jobs)} choices"
    )
    say(f"Uses: {', '.join(_features(shop)) or 'processing times only'}")
    say(f"Default objectives: {', '.join(default_objectives(shop))}")
    rows = [
        [
            job.id,
            len(job.operations),
            routes if (routes := count_routes(job)) < 10**9 else f"10^{math.log10(routes):.0f}",
            tidy(cheapest_routes(job, lambda op: min(option.time for option in op.options))[None]),
            job.release,
            job.due,
        ]
        for job in shop.jobs[:_MOST_JOBS_SHOWN]
    ]
    show_table(["job", "operations", "routes", "least time", "release", "due"], rows)
    if len(shop.jobs) > len(rows):
        say(f"and {len(shop.jobs) - len(rows)} more jobs")


def _features(shop: Instance) -> list[str]:
    dates = {
        "release dates": any(job.release for job in shop.jobs),
        "due dates": shop.has_due_dates,
    }
    features = {rule.NAME: rule.is_used(shop) for rule in RULES} | dates
    return [name for name, used in features.items() if used]
